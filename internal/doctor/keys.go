package doctor

import (
	"fmt"

	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/keys"
)

func (e *exam) checkKeys() {
	var set config.Keys
	if e.settings != nil {
		set = e.settings.Keys
	}
	e.checkKey(CheckTalkKey, "talk", set.Talk.Key)
	e.checkKey(CheckEmergencyKey, "emergency", set.Emergency.Key)
}

func (e *exam) checkKey(c Check, table string, key keys.Key) {
	fix := fmt.Sprintf(`plug it in, or correct [keys.%s] with the help of "evtest" or "gpioinfo"; monpd's user must be in the group input or gpio`, table)
	if e.relay(c, fix) {
		return
	}
	var err error
	if e.status == nil { // a daemon has the device open, and would have said
		err = tryKey(key)
	}
	switch {
	case err != nil:
		e.add(c, Failed, err.Error(), fix)
	case e.settings == nil && e.status.ConfigFile != "":
		e.add(c, OK, "monpd reports no fault", "")
	case !key.Configured():
		e.add(c, OK, "none is set", "")
	case key.Chip != "":
		e.add(c, OK, fmt.Sprintf("line %d of %s can be read", key.Line, key.Chip), "")
	default:
		e.add(c, OK, fmt.Sprintf("%v on %s can be read", key.Code, key.Device), "")
	}
}

// tryKey opens a key's device, and closes it again.
func tryKey(key keys.Key) (fault error) {
	stop := keys.Watch(keys.Binding{Key: key, Act: func(keys.Action) {}, Report: func(err error) { fault = err }})
	stop() // which waits for the last report
	return fault
}
