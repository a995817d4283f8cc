# shellcheck shell=bash
# shellcheck disable=SC2153 # settings.sh sets BROKER_OF
# Mosquitto on this machine, unless somebody else already relies on it.

MOSQUITTO=$ROOT/etc/mosquitto
BROKER_CONF=$MOSQUITTO/conf.d/smartseat.conf
PASSWORDS=$MOSQUITTO/smartseat.passwd

set_up_broker() {
    local part name served=()
    for part in "${PARTS[@]}"; do
        [[ -n ${PASSWORD_OF[$part]} ]] || continue
        if [[ ${BROKER_OF[$part]} =~ ^(127\.0\.0\.1|localhost):1883$ ]] && broker_is_ours; then
            served+=("$part")
        else
            note "The broker at ${BROKER_OF[$part]} was left as it is. It must know the login" \
                "${USERNAME_OF[$part]}, with the password that $ETC/$part.toml names."
        fi
    done
    ((${#served[@]})) || return 0

    step "Setting up Mosquitto"
    apt_install procps mosquitto # its unit reloads it with kill, which a minimal system lacks
    for part in "${served[@]}"; do set_login "${USERNAME_OF[$part]}" "${PASSWORD_OF[$part]}"; done
    for name in homeassistant telegraf; do
        if grep -q "^$name:" "$PASSWORDS"; then continue; fi
        make_password "$name" root:root
        set_login "$name" "$(<"$ETC/$name.password")"
    done
    if is_unedited "$MOSQUITTO/smartseat.acl" mosquitto.acl; then
        put "$MOSQUITTO/smartseat.acl" 600 mosquitto:mosquitto <"$SOURCE/config/mosquitto.acl"
    fi
    systemctl enable --quiet mosquitto.service
    load_broker_settings
}

broker_is_ours() {
    [[ ! -e $BROKER_CONF ]] || return 0
    if [[ ! -e $MOSQUITTO/mosquitto.conf ]]; then
        [[ -z $(ss -Htn state listening 'sport = :1883') ]] # another broker, as in a container
        return
    fi
    # As packaged it lets in any local program, and passwords would lock out those that use it.
    local packaged='pid_file|persistence|persistence_location|log_dest|include_dir'
    ! grep -qEv "^\s*(#|$|($packaged)\s)" "$MOSQUITTO/mosquitto.conf" "$MOSQUITTO"/conf.d/*.conf &&
        [[ -z $(ss -Htn state established 'sport = :1883') ]]
}

# Usage: is_unedited FILE NAME, where the last release shipped FILE as config/NAME.
is_unedited() {
    [[ ! -e $1 ]] || cmp -s "$1" "$OPT/current/config/$2"
}

# Hashed by way of a file, because any user can read a command's arguments.
set_login() {
    local entry=$RUN/login
    printf '%s:%s\n' "$1" "$2" | put "$entry" 600
    mosquitto_passwd -U "$entry"
    {
        if [[ -e $PASSWORDS ]]; then awk -F: -v name="$1" '$1 != name ""' "$PASSWORDS"; fi
        cat "$entry"
    } | put "$PASSWORDS" 600 mosquitto:mosquitto # it reads this after giving up root
    rm "$entry"
}

load_broker_settings() {
    local shipped=$SOURCE/config/mosquitto.conf
    if cmp -s "$BROKER_CONF" "$shipped" || ! is_unedited "$BROKER_CONF" mosquitto.conf; then
        systemctl reload-or-restart mosquitto.service
        return
    fi
    rm -f "$RUN/broker.conf"
    if [[ -e $BROKER_CONF ]]; then cp "$BROKER_CONF" "$RUN/broker.conf"; fi
    put "$BROKER_CONF" 644 <"$shipped"
    if ! systemctl restart mosquitto.service; then
        rm "$BROKER_CONF"
        if [[ -e $RUN/broker.conf ]]; then put "$BROKER_CONF" 644 <"$RUN/broker.conf"; fi
        systemctl reset-failed mosquitto.service || true
        systemctl restart mosquitto.service || true
        fail "Mosquitto did not start with the new settings, so they were taken back." \
            "See /var/log/mosquitto/mosquitto.log."
    fi
}
