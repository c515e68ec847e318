"""What a roadmap file may hold: more than any real site needs, less than would do harm."""

MAX_FILE_BYTES = 200_000_000
MAX_BRACKETS = 20_000_000  # of '[', '{' and '<'; each may start something that fills memory
MAX_NESTING = 64  # lists, mappings or elements inside each other
MAX_ALIAS_CHARACTERS = 20_000_000  # the text that all YAML aliases together stand for
MAX_ID_CHARACTERS = 256
MIN_SPEED = 1e-6  # m/s, or a share of the top speed; with the next, keeps every sum finite
MAX_TRAVEL_TIME = 1e9  # s
MAX_PROBLEMS = 20  # listed in one error
