package mcptt

import (
	"strings"

	"github.com/monpd/monpd/internal/sipua"
)

// TypeSettings is the media type of a client's service settings.
const TypeSettings = "application/poc-settings+xml"

// WithSettings returns c with a client's service settings.
func WithSettings(c sipua.Content, clientID string, manual bool) sipua.Content {
	mode := "automatic"
	if manual {
		mode = "manual"
	}
	entity := el("entity", el("am-settings", leaf("answer-mode", mode))).with("id", clientID)
	return c.WithPart(TypeSettings, el("poc-settings", entity).with("xmlns", "urn:oma:params:xml:ns:poc:poc-settings").document())
}

// SettingsOf returns whether a message's service settings ask for manual answer; the
// flag is absent if they name no answer mode.
func SettingsOf(c sipua.Content) (manual Flag, err error) {
	data := c.Part(TypeSettings)
	if data == nil {
		return Absent, nil
	}
	top, err := parse("poc-settings", data)
	if mode := top.first("answer-mode").value(); mode != "" {
		manual = FlagOf(strings.EqualFold(mode, "manual"))
	}
	return manual, err
}
