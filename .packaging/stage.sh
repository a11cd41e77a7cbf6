# shellcheck shell=bash
# Lays out the files that every format holds. package.json decides which: its `files`, `bin` and `dependencies`.

# stage_program FOLDER TARGET: the program, with the Node for TARGET unless that is `all`.
stage_program() {
  local app=$1 target=$2
  [ -d "$work/program" ] || collect_program "$work/program"
  mkdir -p "$app"
  cp -a "$work/program/." "$app"
  [ "$target" != all ] || return 0
  fetch_node "$app/node" "$target"
  # The build made this code cache for the builder's Node.
  rm -rf "$app"/dist/bundle/cache*
  [ "$target" != "$host_target" ] || run_carried_node "$app"
}

# Only the carried Node can make its code cache. A package for another processor has none, and starts more slowly.
run_carried_node() {
  "$1/node/bin/node" "$1/dist/bundle/make-cache.js"
  "$1/node/bin/node" "$1/$(json package.json bin.agentxd)" --version >/dev/null
}

collect_program() {
  local app=$1 path
  mkdir "$app" "$work/packed"
  npm pack --silent --ignore-scripts --pack-destination "$work/packed" >/dev/null
  tar -xzf "$work"/packed/*.tgz -C "$app" --strip-components=1
  node -e '
    const { packages } = require("./package-lock.json");
    for (const [path, { dev }] of Object.entries(packages)) if (path && !dev) console.log(path);
  ' | while read -r path; do
    mkdir -p "$app/$path"
    tar -C "$path" -ch --anchored --exclude='./'{'.?*',test,docs,benchmarks,examples,fixtures,'*.sh','*.html','*.ico'} . |
      tar -x --no-same-owner -C "$app/$path"
  done
  chmod -R a-x,u=rwX,go=rX "$app"
  while read -r _ path; do chmod 755 "$app/$path"; done < <(list_programs)
  # Nothing else is a script, whatever its first line says.
  { grep -rlZ '^#!' "$app" || true; } | while read -rd '' path; do [ -x "$path" ] || sed -i '1s|^#!.*||' "$path"; done
}

list_programs() {
  node -e 'for (const entry of Object.entries(require("./package.json").bin)) console.log(...entry)'
}

fetch_node() {
  local folder=$1 target=$2 found
  local name=node-linux-$target@$node_version archive=$work/node-linux-$target-$node_version.tgz
  (cd "$work" && npm pack --loglevel=error --prefer-offline "$name" >/dev/null) || fail "npm cannot fetch $name"
  found=sha512-$(node -p 'crypto.hash("sha512", fs.readFileSync(process.argv[1]), "base64")' "$archive")
  [ "$found" = "$(json .packaging/node.json "integrity.$target")" ] ||
    fail "$name is not what .packaging/node.json pins: its integrity is $found"
  mkdir "$folder"
  tar -xzf "$archive" -C "$folder" --no-same-owner --strip-components=1 package/bin/node package/LICENSE
  # pidof goes by the name under which a program was started.
  ln -s node "$folder/bin/agentxd"
}

# stage_commands FOLDER APP PLACE LINK: writes each `bin` to FOLDER. PLACE is shell text that gives the installed APP,
# and LINK is the way there from FOLDER.
stage_commands() {
  local folder=$1 app=$2 place=$3 link=$4 name path start
  mkdir -p "$folder"
  while read -r name path; do
    if [[ -d $app/node && $path = *.js ]]; then
      start=$(start_line "$app" "$path")
      # Not a link: SELinux takes a service's domain from the label of the file that systemd runs.
      printf '#!/bin/sh\napp=%s\n%s\n' "$place" "$start" >"$folder/$name"
      chmod 755 "$folder/$name"
    else
      ln -s "$link/$path" "$folder/$name"
    fi
  done < <(list_programs)
}

# start_line APP PATH: the shell line by which that script starts Node, with its flags, turned to the carried Node.
# shellcheck disable=SC2016
start_line() {
  local line
  line=$(sed -n '2s|^//[^;]*; \(.*exec node .*"$0".*\)|\1|p' "$1/$2")
  [ -n "$line" ] || fail "the second line of $2 no longer starts Node; change start_line in .packaging/stage.sh"
  line=${line/exec node/'exec "$app/node/bin/agentxd"'}
  echo "${line/'"$0"'/\"\$app/$2\"}"
}

# stage_system ROOT TARGET UNITS ZSH: the tree of a distribution's package. Formats differ in the last two folders.
stage_system() {
  local root=$1 target=$2 units=$3 zsh=$4 name path
  local app=$root/usr/lib/agentxd share=$root/usr/share
  stage_program "$app" "$target"
  stage_commands "$root/usr/bin" "$app" /usr/lib/agentxd ../lib/agentxd

  mkdir -p "$root$units" "$root/usr/lib/sysusers.d" "$share/doc" "$share/man/man8"
  mv "$app"/systemd/*.{service,socket} "$root$units"
  mv "$app/systemd/agentxd.sysusers" "$root/usr/lib/sysusers.d/agentxd.conf"
  mv "$app/systemd" "$share/agentxd"
  find "$root/usr/bin" -lname '*/systemd/*' -printf '%p %l\n' | while read -r name path; do
    ln -sf "../share/agentxd/${path##*/}" "$name"
  done

  gzip -9n <"$app/docs/agentxd.8" >"$share/man/man8/agentxd.8.gz"
  while read -r name _; do
    [ "$name" = agentxd ] || ln -s agentxd.8.gz "$share/man/man8/$name.8.gz"
  done < <(list_programs)
  rm "$app/docs/agentxd.8" "$app/README.md"
  mv "$app/docs" "$share/doc/agentxd"

  install -m755 .packaging/first-install "$share/agentxd"
  install -m755 .packaging/completion/candidates "$share/agentxd/completion-candidates"
  install -Dm644 .packaging/completion/bash "$share/bash-completion/completions/agentxd"
  install -Dm644 .packaging/completion/zsh "$root$zsh/_agentxd"
  install -Dm644 .packaging/completion/fish "$share/fish/vendor_completions.d/agentxd.fish"
}
