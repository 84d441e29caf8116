"""One module per subcommand, with `add_arguments` and `run`. Only `run` may import a large library."""
