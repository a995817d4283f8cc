#!/bin/bash
# Plays the system command that it is linked as. It records the call, and keeps its state as files
# in $FACTS. A call fails, once, if it begins with the text in $FACTS/fail.
name=${0##*/}
call="$name $*"
echo "$call" >>"$FACTS/calls"

fact() { cat "$FACTS/$1" 2>/dev/null || echo "${2:-}"; }

if [[ -e $FACTS/fail && $call == "$(fact fail)"* ]]; then
    rm "$FACTS/fail"
    echo "$name: failing as asked" >&2
    exit 1
fi

for_each_word() {
    local word
    for word in "${@:3}"; do
        [[ $word == -* || $word == *=* ]] || "$1" "$FACTS/$2-$word"
    done
}
forget() { rm -f "$1"; }

case $call in
    "id -u") fact uid 0 ;;
    "dpkg --print-architecture") fact architecture arm64 ;;
    "dpkg-query "*) [[ -e $FACTS/package-${*: -1} ]] && echo "install ok installed" ;;
    "apt-get install "*)
        for_each_word touch package "${@:2}"
        if [[ $call == *" mosquitto" && ! -e $SMARTSEAT_ROOT/etc/mosquitto ]]; then
            mkdir -p "$SMARTSEAT_ROOT/etc/mosquitto/conf.d"
            echo "include_dir /etc/mosquitto/conf.d" >"$SMARTSEAT_ROOT/etc/mosquitto/mosquitto.conf"
        fi
        ;;
    "getent passwd "*) [[ -e $FACTS/user-$2 ]] ;;
    "groupadd "*) [[ -e $FACTS/package-passwd ]] ;;
    "useradd "*) [[ -e $FACTS/package-passwd ]] && touch "$FACTS/user-${*: -1}" ;;
    "setpriv "*) exec "${@:6}" ;;
    "ss "*) [[ -e $FACTS/package-iproute2 ]] && fact "sockets-$3" ;;
    "systemctl is-active "*) [[ -e $FACTS/active-${*: -1} ]] ;;
    "systemctl enable "*) for_each_word touch enabled "${@:2}" ;;
    "systemctl restart "*) for_each_word touch active "${@:2}" ;;
    "systemctl disable "*)
        for_each_word forget enabled "${@:2}"
        for_each_word forget active "${@:2}"
        ;;
    "python3 -c "*) [[ $2 =~ \(3,\ ([0-9]+)\) ]] && (($(fact python-minor 11) >= BASH_REMATCH[1])) ;;
    "python3 -m venv "*)
        mkdir -p "$3/bin"
        for program in pip python smartseat; do ln -s "$0" "$3/bin/$program"; done
        ;;
    # That the program itself imports is for the other tests to show, and it is slow.
    "python -c "*) exec "$REAL_PYTHON" -B -c "${2/edge.cli.???/edge}" ;;
    "python "*) exec "$REAL_PYTHON" "$@" ;;
    "smartseat "*) exec "$REAL_PYTHON" -c "from edge.cli import main; main()" "$@" ;;
esac
