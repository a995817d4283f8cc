# shellcheck shell=bash
# The command line, and which of the two parts, `seat` and `app`, this machine has.

SEAT_ID="" WIRING="" BROKER="" ONLY="" UNINSTALL=0
PARTS=()

usage() {
    cat <<'END'
Usage: sudo systemd/install [OPTIONS]

Installs smartseat, or upgrades it and keeps the settings, passwords and data.

  --id ID               The seat's id and broker login, such as lounge. Default: seat.
  --wiring NAME         reference (the default) or adc16.
  --broker HOST[:PORT]  Use this MQTT broker, and set up none here.
  --only seat|app       Install one part. Default: both, or those already here.
  --uninstall           Remove the program, and keep the settings and data.
END
}

read_options() {
    while (($#)); do
        case $1 in
            -h | --help) usage && exit ;;
            --uninstall) UNINSTALL=1 ;;
            --id=* | --wiring=* | --broker=* | --only=*) take_option "${1%%=*}" "${1#*=}" ;;
            --id | --wiring | --broker | --only) take_option "$1" "${2:-}" && shift ;;
            *) fail "There is no option $1. See --help." ;;
        esac
        shift
    done
    if ((UNINSTALL)) && [[ -n $SEAT_ID$WIRING$BROKER$ONLY ]]; then
        fail "--uninstall removes both parts, and takes no other option."
    fi
    if [[ $ONLY == app && -n $SEAT_ID$WIRING ]]; then
        fail "--id and --wiring are for a seat. Leave them out with --only app."
    fi
}

take_option() {
    local LC_ALL=C # elsewhere A-Z takes in accented letters
    [[ -n $2 && $2 != --* ]] || fail "$1 needs a value. See --help."
    case $1 in
        --id)
            [[ $2 =~ ^[A-Za-z0-9_-]{1,64}$ ]] || fail "--id takes 1 to 64 of A-Z, a-z, 0-9, - and _."
            [[ $2 != smartseat-app && $2 != homeassistant && $2 != telegraf ]] ||
                fail "$2 is another login's name. Choose another --id."
            SEAT_ID=$2
            ;;
        --wiring)
            [[ $2 == reference || $2 == adc16 ]] || fail "--wiring takes reference or adc16."
            WIRING=$2
            ;;
        --broker)
            [[ $2 =~ ^[A-Za-z0-9._-]+(:([1-9][0-9]{0,4}))?$ && ${BASH_REMATCH[2]} -lt 65536 ]] ||
                fail "--broker takes HOST or HOST:PORT, such as hub.local:1883."
            BROKER=$2
            ;;
        --only)
            [[ $2 == seat || $2 == app ]] || fail "--only takes seat or app."
            ONLY=$2
            ;;
    esac
}

# A part that is already here is always upgraded, because the two share one program.
choose_parts() {
    local part
    for part in seat app; do
        if [[ $ONLY == "$part" ]] || grep -qsx "$part" "$ETC/parts"; then PARTS+=("$part"); fi
    done
    ((${#PARTS[@]})) || PARTS=(seat app)
}

has() { [[ " ${PARTS[*]} " == *" $1 "* ]]; }
