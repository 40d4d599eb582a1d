#!/usr/bin/env bash
# Usage: python_with.sh MODULE
# Prints the first Python that has the module: the one on the PATH, or else the system's, which Debian's packages serve.
for python in python3 /usr/bin/python3; do
    if "$python" -c 'import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))' "$1" 2>/dev/null; then
        command -v "$python"
        exit
    fi
done
exit 1
