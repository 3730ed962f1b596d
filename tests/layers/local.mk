TESTS += tests/layers/run
EXTRA_DIST += tests/layers/run
