#!/bin/sh
# Prints git's id for the working tree as it is now, new files included. The index is left alone.
set -eu
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
export GIT_INDEX_FILE="$dir/index"
git add --all
git write-tree
