# Starts Mosquitto in its container: deploy/mosquitto.conf without the lines that are for one machine,
# then every .conf in this folder.
set -eu
umask 077

# The two logins follow .env at each start. Those that were added by hand stay.
passwords=/mosquitto/data/passwords
touch "$passwords"
mosquitto_passwd -b "$passwords" railtwin "$RAILTWIN_MQTT_PASSWORD"
mosquitto_passwd -b "$passwords" machines "$MACHINES_MQTT_PASSWORD"

config=/mosquitto/data/generated.conf
grep -Ev '^(listener|allow_anonymous|persistence_location) ' /deploy/mosquitto.conf >"$config"
for part in /deploy/broker/*.conf; do
  echo
  cat "$part"
done >>"$config"

exec mosquitto -c "$config"
