"""The one exception that means "the input is wrong", as opposed to a fault in subnav."""


class InputError(ValueError):
    """Something that the user can put right. The message names the cause."""
