#!/bin/sh
# Prints the licence notices of all that is linked into the program on the given
# platforms. Run it at the root of a checkout.
#
#   notices.sh linux/amd64 windows/arm64
set -eu
export LC_ALL=C
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
	echo "cannot gather the licence notices: $*" >&2
	exit 1
}

notices_in() {
	find -H "$1" -maxdepth 1 -type f ! -name '*.go' \
		\( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -iname patents \)
}

# show TITLE FILE
show() {
	printf '\n\n==== %s ====\n\n' "$1"
	tr -d '\r' <"$2"
}

# Each line is a module, its version, its folder, and that of one linked package.
format='{{with .Module}}{{if not .Main}}{{.Path}}|{{.Version}}|{{.Dir}}|{{$.Dir}}{{end}}{{end}}'
for platform; do
	CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/} go list -deps -f "$format" ./cmd/reconcile
done >"$work/packages"

# A package may have notices of its own, beside those of its module.
while IFS='|' read -r module version root folder; do
	while [ "${#folder}" -ge "${#root}" ]; do
		echo "$module|$version|$root|$folder"
		folder=${folder%/*}
	done
done <"$work/packages" | sort -u >"$work/folders"

while IFS='|' read -r module version root folder; do
	notices_in "$folder" >"$work/found"
	if [ "$folder" = "$root" ] && [ ! -s "$work/found" ]; then
		fail "$module has no licence file; find out whether it may be shipped"
	fi
	while read -r file; do
		echo "$module $version: ${file#"$root"/}|$file"
	done <"$work/found"
done <"$work/folders" >"$work/notices"

go_licence=$(go env GOROOT)/LICENSE
[ -f "$go_licence" ] || fail "$go_licence is missing; build with an official release of Go"

echo "Reconcile is linked with the following software, which comes under these terms."
echo "The source of each module is published under the path and version given here."
show "Go $(go env GOVERSION), with its standard library: LICENSE" "$go_licence"
sort -u "$work/notices" | while IFS='|' read -r title file; do
	show "$title" "$file"
done
