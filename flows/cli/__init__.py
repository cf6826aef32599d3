"""The `qel` command. Heavy libraries are imported only once the input has been checked."""
