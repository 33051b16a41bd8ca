"""The pages and the HTTP API. They read the store, and write only what a person did."""
