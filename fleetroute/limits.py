"""The stated limits. Input past one of them is refused before any real work starts."""

MAX_SITES = 10_000
MAX_VESSELS = 200
MAX_CLEARANCE_M = 20_000
MAX_SNAP_M = 50_000
MAX_RADIUS_M = 3_000_000  # from the centre of the job
MIN_SPEED_KN = 0.01
MAX_SPEED_KN = 1_000
MAX_HOURS = 1_000_000
MAX_AMOUNT = 10**12  # of catch, capacity or range
MAX_TIME_LIMIT_S = 1_000_000
MAX_ITERATIONS = 10**15
MAX_SEED = 2**32 - 1

MAX_AREA_FILE_BYTES = 2_000_000
MAX_YAML_VALUES = 300_000  # with aliases written out
MAX_YAML_DEPTH = 20
MAX_TABLE_BYTES = 100_000_000
MAX_VECTOR_BYTES = 1_000_000_000  # of obstacles, in a text format or an archive
MAX_ROWS = 500_000  # in a site file; a plan takes MAX_SITES of them
MAX_COLUMNS = 2_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ARCHIVE_MEMBERS = 10_000
MAX_SHEET_CELLS = 20_000_000
MAX_XML_DEPTH = 100
MAX_XML_ELEMENTS = 2_000_000
MAX_CHECKED_NM = 200_000  # of route in a file for `check`
MAX_FAIRWAY_POINTS = 500_000  # in all the fairways of a chart, as they are given
MAX_FAIRWAY_NM = 5_000
MAX_WEIGHT = 1e100  # in a matrix; sums of these cannot overflow
MAX_TRACE_VERTICES = 200
MAX_TRACE_IMPROVEMENTS = 100_000
