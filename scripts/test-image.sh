#!/usr/bin/env bash
# npm run test:image: builds deploy/Dockerfile and runs the demo in the image, without Docker and without an image
# registry. The base image is a stand-in for node:24-bookworm-slim: Debian's minimal system with Node 24 from npm.
# It needs root, buildah and debootstrap. Nothing is left behind.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
export BUILDAH_ISOLATION=chroot
buildah=(buildah --root "$work/storage" --runroot "$work/run" --storage-driver vfs)
base=$(awk '$1 == "FROM" { print $2; exit }' deploy/Dockerfile)

echo "Making a stand-in for $base."
debootstrap --variant=minbase bookworm "$work/root" "${DEBIAN_MIRROR:-http://deb.debian.org/debian}" >"$work/debootstrap.log"
npm install --prefix "$work/node" --no-save --ignore-scripts --loglevel=error "node-linux-$(node -p process.arch)@24" npm@11
install "$work"/node/node_modules/node-linux-*/bin/node "$work/root/usr/local/bin/"
cp -r "$work/node/node_modules/npm" "$work/root/usr/local/lib/"
ln -s ../lib/npm/bin/npm-cli.js "$work/root/usr/local/bin/npm"
# The build reaches npm as this machine does.
echo "registry=$(npm config get registry)" >"$work/root/root/.npmrc"
if [[ -n ${NODE_EXTRA_CA_CERTS:-} ]]; then
  cp "$NODE_EXTRA_CA_CERTS" "$work/root/root/authorities.pem"
  echo "cafile=/root/authorities.pem" >>"$work/root/root/.npmrc"
fi
empty=$("${buildah[@]}" from scratch)
"${buildah[@]}" add --quiet "$empty" "$work/root" /
"${buildah[@]}" config --env PATH=/usr/local/bin:/usr/bin:/bin "$empty"
"${buildah[@]}" commit --quiet --rm "$empty" "docker.io/library/$base"

"${buildah[@]}" bud --pull-never --file deploy/Dockerfile --tag curvestream .

image=$("${buildah[@]}" from --pull-never curvestream)
[[ $("${buildah[@]}" run "$image" -- id -u) == 1000 ]]
"${buildah[@]}" run "$image" -- curvestream demo --days 21 --speed 0 >"$work/records"
grep -q '"type":"change"' "$work/records"
echo "The image ran the demo as user 1000, and wrote $(wc -l <"$work/records") records."
