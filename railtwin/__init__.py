"""A digital twin and risk monitor for a rail workshop.

The names in `__all__` are the whole public Python API. Each function is also a command.
"""

from railtwin.admin_api import (
    add_user,
    backup,
    change_user,
    export_log,
    export_register,
    health,
    import_log,
    import_register,
    list_users,
    remove_user,
    report,
    restore,
    user_token,
)
from railtwin.api import (
    assess_springs,
    calibrate,
    check,
    demo,
    design,
    init,
    match_springs,
    run,
    simulate,
    whatif,
)
from railtwin.results import (
    CalibrationResult,
    CheckResult,
    DesignResult,
    MatchResult,
    SpringsResult,
    WhatIfResult,
)
from twin.errors import InputError

__all__ = [
    "CalibrationResult",
    "CheckResult",
    "DesignResult",
    "InputError",
    "MatchResult",
    "SpringsResult",
    "WhatIfResult",
    "add_user",
    "assess_springs",
    "backup",
    "calibrate",
    "change_user",
    "check",
    "demo",
    "design",
    "export_log",
    "export_register",
    "health",
    "import_log",
    "import_register",
    "init",
    "list_users",
    "match_springs",
    "remove_user",
    "report",
    "restore",
    "run",
    "simulate",
    "user_token",
    "whatif",
]
