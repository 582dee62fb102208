"""The `treefront` command. A module for each subcommand, imported only when it is called."""
