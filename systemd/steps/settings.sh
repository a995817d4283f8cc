# shellcheck shell=bash
# shellcheck disable=SC2034 # broker.sh reads the logins
# The user, the settings and the passwords. A file that exists is never rewritten.

declare -A STATE_OF=([seat]=$ROOT/var/lib/smartseat [app]=$ROOT/var/lib/smartseat-app)
declare -A BROKER_OF USERNAME_OF PASSWORD_OF

make_user() {
    local group
    groupadd --system --force smartseat
    if has seat; then
        for group in spi i2c gpio dialout audio; do groupadd --system --force "$group"; done
    fi
    getent passwd smartseat >/dev/null ||
        useradd --system --gid smartseat --no-create-home --home-dir /nonexistent \
            --shell /usr/sbin/nologin smartseat
}

write_settings() {
    step "Checking the settings"
    local part
    make_folder "$ETC" 750 root:smartseat
    printf '%s\n' "${PARTS[@]}" | put "$ETC/parts" 644
    if [[ -e $ETC/${ONLY:-${PARTS[0]}}.toml && -n $SEAT_ID$WIRING$BROKER ]]; then
        note "Your settings are kept, so --id, --wiring and --broker were not used. Edit $ETC."
    fi
    for part in "${PARTS[@]}"; do
        make_folder "${STATE_OF[$part]}" 700 smartseat:smartseat
        make_password "$part" root:smartseat
        if [[ ! -e $ETC/$part.toml ]]; then
            "${part}_settings" | put "$ETC/$part.toml" 640 root:smartseat
            "${part}_first_steps"
        fi
        read_login "$part"
    done
}

make_folder() {
    mkdir -p "$1"
    chmod "$2" "$1"
    chown "$3" "$1"
}

make_password() {
    [[ -s $ETC/$1.password ]] ||
        head -c 24 /dev/urandom | basenc --base64url | put "$ETC/$1.password" 640 "$2"
}

read_login() {
    local login lines
    login=$("$RELEASE/venv/bin/python" "$RELEASE/systemd/settings_tool.py" login "$ETC/$1.toml")
    mapfile -t lines <<<"$login"
    BROKER_OF[$1]=${lines[0]} USERNAME_OF[$1]=${lines[1]:-} PASSWORD_OF[$1]=${lines[2]:-}
}

# Usage: mqtt_section PART USERNAME. An app that joins a chair takes the chair's broker.
mqtt_section() {
    local broker=${BROKER:-${BROKER_OF[seat]:-127.0.0.1}}
    [[ $broker == *:* ]] || broker+=:1883
    cat <<END
[mqtt]
host = "${broker%:*}"
port = ${broker##*:}
username = "$2"
password = { file = "$ETC/$1.password" }
END
}

contact_example() {
    cat <<'END'
# [[notify]]
# kind = "ntfy"
# name = "Daughter"
# topic = "a-long-name-that-nobody-could-guess"
END
}

seat_settings() {
    local id=${SEAT_ID:-seat}
    cat <<END
# The chair's settings. After a change: sudo systemctl restart smartseat

[seat]
id = "$id"  # the broker expects the same as the username below
# name = "Mum's armchair"
state = "${STATE_OF[seat]}"

$(mqtt_section seat "$id")

# Who is told of an alarm. The app on this machine tells them too if the chair falls silent.
$(contact_example)

END
    sed '/^\[seat\]/,/^$/d; /^\[mqtt\]/,/^$/d' "$SOURCE/config/${WIRING:-reference}.toml"
}

app_settings() {
    cat <<END
# The app's settings. After a change: sudo systemctl restart smartseat-app

[seat]
state = "${STATE_OF[app]}"

$(mqtt_section app smartseat-app)

[app]
port = 8080

# Who is told when a chair falls silent. Those in seat.toml, on this machine, are added by
# themselves. Without that file, list them here, or nobody is told.
$(contact_example)
END
}

seat_first_steps() {
    note "In $ETC/seat.toml, delete the parts that you have not fitted, and add a [[notify]] contact."
    note "Then check and calibrate the chair: see \"First run\" in docs/install.md."
}

app_first_steps() {
    has seat || note "Add a [[notify]] contact to $ETC/app.toml, or nobody is told of a dead chair."
    note "To let phones in: sudo smartseat app --set-password && sudo systemctl restart smartseat-app"
}
