# Usage: sh pack.sh FOLDER FILE
# Packs a folder as clio does on Windows. Its names must be ASCII.
set -e

int32() {
	for shift in 0 8 16 24; do
		printf "\\$(printf %o $(($1 >> shift & 255)))"
	done
}

(cd "$1" && find . -type f | sed 's|^\./||' | while read -r name; do
	int32 ${#name}
	printf %s "$name" | sed 's|.|&@|g' | tr -d '\n' | tr '/@' '\\\000'
	int32 $(wc -c <"$name")
	cat "$name"
done) | gzip >"$2"
