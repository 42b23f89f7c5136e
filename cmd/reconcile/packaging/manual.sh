#!/bin/sh
# Copies the manual into a folder, with all that it links to, so that no link is
# dead there. Run it at the root of a checkout.
#
#   manual.sh FOLDER
set -eu
folder=$1

# links PAGE prints the relative targets of a page's links, from the root.
links() {
	sed '/^ *```/,/^ *```/d; s/`[^`]*`//g' "$1" |
		grep -oE '\]\([^)#: ]+[)# ]|^\[[^]^]+\]: +[^#: ]+(#|$)' |
		sed -E 's/^\]\(|^\[[^]]+\]: +//; s/[)# ]$//' |
		while read -r target; do
			realpath -sm --relative-to=. "$(dirname "$1")/$target"
		done
}

# copy PATH copies a tracked file or folder, and follows the links of its pages.
copy() {
	git -c core.quotePath=false ls-files -- "$1" | while read -r file; do
		[ ! -e "$folder/$file" ] || continue
		install -D -m 0644 "$file" "$folder/$file"
		case $file in *.md) follow "$file" ;; esac
	done
}

follow() {
	links "$1" | while read -r target; do
		if [ -z "$(git ls-files -- "$target")" ]; then
			echo "cannot package the manual: $1 links to $target, which is not in Git; mend the link" >&2
			exit 1
		fi
		copy "$target"
	done
}

copy README.md
copy docs
