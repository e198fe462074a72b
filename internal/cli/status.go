package cli

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
)

func statusCommand() command {
	return command{
		name:        "status",
		summary:     "show calls, problems and discarded packets",
		description: "Shows the radio's groups and calls, what is wrong now, and the packets that it\nhas discarded, by cause.",
		run: func(ctx context.Context, s *session) error {
			status, err := s.client().Status(ctx)
			if err != nil {
				return err
			}
			return show(s, status, func(t *table) { describeStatus(t, status, s.Version) })
		},
	}
}

func describeStatus(t *table, status api.Status, ourVersion string) {
	t.row("user", status.User)
	multicast := status.Server == nil || status.Server.Mode != "on"
	if multicast {
		t.row("network", fmt.Sprintf("%s-network on %s, %s wire", status.Network, status.Interface, status.Wire))
	} else {
		t.row("network", "on-network")
	}
	if status.Server != nil {
		t.row("server", describeServer(status.Server))
	}
	t.row("audio", fmt.Sprintf("input %s, output %s, offering %s", status.Audio.Input, status.Audio.Output, status.Audio.Codec))
	if status.Location != "" {
		t.row("location", status.Location)
	}
	for _, group := range status.Groups {
		t.row("group", describeGroup(group, len(status.Groups) > 1, multicast))
	}
	for _, call := range status.Calls {
		t.row("call", describeCall(call))
	}
	if len(status.Calls) == 0 {
		t.row("call", "none")
	}
	for _, alert := range status.Alerts {
		t.row("ALERT", describeAlert(alert))
	}
	for _, problem := range status.Problems {
		t.row("PROBLEM", problem.Part+": "+problem.Message)
	}
	if status.Speech.Received > 0 {
		t.row("speech", fmt.Sprintf("%d packets, %s, %d frames concealed", status.Speech.Received, describeQuality(&status.Speech), status.Speech.Concealed))
	}
	addCounts(t, "discards", status.Discards)
	addCounts(t, "limits", status.Limits)
	if status.Version != ourVersion {
		t.row("version", fmt.Sprintf("monpd is %s but monpctl is %s; restart monpd after an upgrade", status.Version, ourVersion))
	}
}

func describeServer(server *api.Server) string {
	standing := "NOT registered"
	if server.Registered {
		standing = "registered"
	}
	return fmt.Sprintf("%s over %s, %s", server.Address, server.Transport, standing)
}

func describeQuality(q *api.Quality) string {
	if q == nil {
		return "-"
	}
	return fmt.Sprintf("loss %.1f%%, jitter %.0f ms, buffer %.0f ms", q.LossPercent, q.JitterMS, q.DelayMS)
}

func describeGroup(group api.Group, several, multicast bool) string {
	text := fmt.Sprintf("%s (%s)", group.Name, group.ID)
	if multicast {
		text += " at " + group.Address
	}
	if len(group.Keys) > 0 {
		text += ", key " + strings.Join(group.Keys, " and ")
	}
	if group.Affiliated {
		text += ", affiliated"
	}
	if group.ReceiveOnly {
		text += ", receive only"
	}
	if group.Selected && several {
		text += ", selected"
	}
	return text
}

func describeAlert(alert api.Alert) string {
	text := alert.User + " in " + alert.Group
	if alert.Location != "" {
		text += " at " + alert.Location
	}
	if alert.Own {
		text += ", acknowledged by " + cmp.Or(strings.Join(alert.Acknowledged, " "), "NOBODY yet")
	}
	return text
}

func describeCall(call api.Call) string {
	var facts []string
	if call.Type != api.TypeNormal {
		facts = append(facts, strings.ToUpper(string(call.Type)))
	}
	switch {
	case call.Ringing:
		facts = append(facts, "ringing (accept or reject)")
	case call.Active:
		facts = append(facts, "active", describeFloor(call), call.Codec)
	default:
		facts = append(facts, "not active")
	}
	if call.Location != "" {
		facts = append(facts, "at "+call.Location)
	}
	if call.Protected {
		facts = append(facts, "encrypted")
	}
	if call.Served {
		facts = append(facts, "through the server")
	}
	if len(call.Participants) > 0 {
		facts = append(facts, "with "+strings.Join(call.Participants, " "))
	}
	if len(call.Accepted) > 0 {
		facts = append(facts, "accepted by "+strings.Join(call.Accepted, " "))
	}
	facts = slices.DeleteFunc(facts, func(fact string) bool { return fact == "" })
	return fmt.Sprintf("%s (%s, %s): %s", cmp.Or(call.Name, call.Target), call.Kind, call.State, strings.Join(facts, ", "))
}

func describeFloor(call api.Call) string {
	if call.Duplex {
		return "full duplex, MICROPHONE OPEN"
	}
	switch call.Floor {
	case api.FloorSilence:
		return "floor free"
	case api.FloorNoPermission:
		return cmp.Or(call.Talker, "someone") + " is talking"
	case api.FloorPendingRequest:
		return "asking for the floor"
	case api.FloorHasPermission:
		return "YOU ARE TALKING"
	case api.FloorPendingGranted:
		return "handing over the floor"
	case api.FloorQueued:
		if call.Position == 0 || call.Position == floor.PositionWithheld {
			return "queued for the floor"
		}
		return fmt.Sprintf("queued for the floor in place %d", call.Position)
	default:
		return string(call.Floor)
	}
}

// addCounts adds a row of counts, if there are any.
func addCounts[K ~string](t *table, name string, counts map[K]uint64) {
	var words []string
	for _, key := range slices.Sorted(maps.Keys(counts)) {
		words = append(words, fmt.Sprintf("%d %s", counts[key], key))
	}
	if words != nil {
		t.row(name, strings.Join(words, ", "))
	}
}
