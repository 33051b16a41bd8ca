from railtwin.cli import main

main()
