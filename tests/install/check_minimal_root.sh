#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# As root: proves the README's two commands on the last commit, in a new minimal Debian, so that no
# package comes from this machine by luck. A package in dist, from check_installs.sh, is tried
# first, when nothing is there but what it depends on. Arguments go to ./dev test.
set -euo pipefail

repository=$(cd "$(dirname "$0")/../.." && pwd)
command -v debootstrap >/dev/null || apt-get install -y debootstrap
root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"

# shellcheck disable=SC1091
suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
mirror=$(apt-get indextargets --format '$(REPO_URI)' "Release: $suite" | sed -n 1p)
debootstrap --variant=minbase --include=ca-certificates "$suite" "$root" "$mirror" >/dev/null
# This machine's way to its mirror, but none of its packages.
apt-config dump Acquire >"$root/etc/apt/apt.conf.d/90host"
cp /etc/hosts /etc/resolv.conf "$root/etc/"
git clone -q "$repository" "$root/checkout"
cp "$repository"/dist/*.deb "$root/" 2>/dev/null || echo "no package in dist to try"

# The mounts live in a namespace of their own, and end with it.
inside() {
    unshare --mount bash -euc '
        mount --rbind /dev "$0/dev"
        mount --rbind /proc "$0/proc"
        exec chroot "$0" env -i HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin "$@"' "$root" "$@"
}

inside bash -euc 'for package in /*.deb; do
    [ -e "$package" ] || continue
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$package" >/dev/null
    gr_wiretap simulate --frames 100
    gr_wiretap doctor
    gr_wiretap demo --snapshot /tmp/demo.png
    apt-get autoremove -y -qq --purge gr-wiretap >/dev/null
done'
inside bash -euc 'cd /checkout; ./dev gr_wiretap simulate --code secret-64qam --input README.md; ./dev test "$@"' bash "$@"
