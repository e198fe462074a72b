package mcptt

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/sipua"
)

func body(mediaType, text string) sipua.Content {
	return sipua.Content{}.WithPart(mediaType, []byte(text))
}

func wantBody(t *testing.T, c sipua.Content, mediaType, want string) {
	t.Helper()
	if _, got, _ := strings.Cut(string(c.Part(mediaType)), "?>\r\n"); got != strings.ReplaceAll(want, "\n", "") {
		t.Errorf("wrote\n%s\nwant\n%s", got, want)
	}
}

func TestInfoBothWays(t *testing.T) {
	const text = `<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
<session-type>prearranged</session-type>
<mcptt-request-uri type="Normal"><mcpttURI>sip:crew1@example.org</mcpttURI></mcptt-request-uri>
<emergency-ind type="Normal"><mcpttBoolean>true</mcpttBoolean></emergency-ind>
<alert-ind type="Normal"><mcpttBoolean>false</mcpttBoolean></alert-ind>
<broadcast-ind>true</broadcast-ind>
<mc-org>&lt;A&amp;B&gt;</mc-org>
<mcptt-client-id type="Normal"><mcpttString>urn:uuid:7c1d52e0</mcpttString></mcptt-client-id>
</mcptt-Params></mcpttinfo>`
	want := Info{
		SessionType: Prearranged, RequestURI: "sip:crew1@example.org", Emergency: True, Alert: False, Broadcast: true,
		Organization: "<A&B>", ClientID: "urn:uuid:7c1d52e0",
	}
	if got, err := InfoOf(body("application/vnd.3gpp.mcptt-info+xml", text)); err != nil || got != want {
		t.Errorf("read %+v, %v", got, err)
	}
	wantBody(t, want.Into(sipua.Content{}), TypeInfo, text)
}

func TestEarlyFormsOfInfo(t *testing.T) {
	got, err := InfoOf(body("application/vnd.3gpp.mcptt-info", `<mpcttinfo><mcpttclient-Params><session-type>pre-arranged</session-type>
<mcptt-calling-user-identity> sip:ana@example.org </mcptt-calling-user-identity><mcptt-group-id>sip:crew@example.org</mcptt-group-id>
<imminent-peril>true</imminent-peril></mcpttclient-Params></mpcttinfo>`))
	want := Info{SessionType: Prearranged, CallingUser: "sip:ana@example.org", CallingGroup: "sip:crew@example.org", ImminentPeril: True}
	if err != nil || got != want {
		t.Errorf("read %+v, %v", got, err)
	}
}

func TestUnusableIdentitiesAreLeftOut(t *testing.T) {
	got, err := InfoOf(body(TypeInfo, `<a><mcptt-request-uri>sip:a@h&#13;&#10;Via: x</mcptt-request-uri>
<originated-by type="Encrypted"><EncryptedData>sip:b@h</EncryptedData></originated-by></a>`))
	if err != nil || got != (Info{}) {
		t.Errorf("read %+v, %v", got, err)
	}
}

func TestAffiliationBothWays(t *testing.T) {
	const text = `<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:mcpttPI10="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:ana@example.org">
<tuple id="urn:uuid:7c1d52e0"><status>
<mcpttPI10:affiliation group="sip:crew1@example.org"/>
</status></tuple>
<mcpttPI10:p-id>6cf2-1</mcpttPI10:p-id>
</presence>`
	want := Affiliation{"sip:ana@example.org", "urn:uuid:7c1d52e0", "6cf2-1", []GroupStatus{{Group: "sip:crew1@example.org"}}}
	if got, err := AffiliationOf(body("application/pidf+xml", text), ""); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v, %v", got, err)
	}
	wantBody(t, want.Into(sipua.Content{}), TypeAffiliation, text)
}

func TestListAndSettingsBothWays(t *testing.T) {
	const list = `<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"><list><entry uri="sip:a@h"/><entry uri="sip:b@h"/></list></resource-lists>`
	if got, err := ListOf(body("application/resource-lists+xml", list)); err != nil || !slices.Equal(got, []string{"sip:a@h", "sip:b@h"}) {
		t.Errorf("read %q, %v", got, err)
	}
	wantBody(t, WithList(sipua.Content{}, "sip:a@h", "sip:b@h"), TypeList, list)

	const settings = `<poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings">
<entity id="urn:uuid:1"><am-settings><answer-mode>manual</answer-mode></am-settings></entity></poc-settings>`
	if got, err := SettingsOf(body("application/poc-settings+xml", settings)); err != nil || got != True {
		t.Errorf("read %v, %v", got, err)
	}
	wantBody(t, WithSettings(sipua.Content{}, "urn:uuid:1", true), TypeSettings, settings)
}

func TestPartialConferenceState(t *testing.T) {
	got, err := ParticipantsOf(body(TypeConference, `<conference-info state="partial"><users><user entity="sip:a@h" state="deleted"/>
<user entity="sip:c@h"><endpoint><status>connected</status></endpoint></user>
<user entity="sip:d@h"><endpoint><status>disconnected</status></endpoint></user></users></conference-info>`), []string{"sip:a@h", "sip:b@h", "sip:d@h"})
	if err != nil || !slices.Equal(got, []string{"sip:b@h", "sip:c@h"}) {
		t.Errorf("read %q, %v", got, err)
	}
}

// The codes are worked out from TS 23.032 clause 6.1.
func TestLocationCoding(t *testing.T) {
	for _, c := range []struct {
		position            api.Position
		latitude, longitude string
	}{
		{api.Position{Latitude: 45, Longitude: 90}, "4194304", "4194304"},
		{api.Position{Latitude: -22.5, Longitude: -45}, "10485760", "14680064"},
		{api.Position{Latitude: 90, Longitude: -180}, "8388607", "8388608"},
	} {
		text := `<location-info xmlns="urn:3gpp:ns:mcpttLocationInfo:1.0"><Report ReportType="Emergency"><CurrentLocation><CurrentCoordinate>
<longitude type="Normal"><threebytes>` + c.longitude + `</threebytes></longitude>
<latitude type="Normal"><threebytes>` + c.latitude + `</threebytes></latitude>
</CurrentCoordinate></CurrentLocation></Report></location-info>`
		wantBody(t, WithLocation(sipua.Content{}, &c.position), TypeLocation, text)
		for _, mediaType := range []string{"application/vnd.3gpp.mcptt-location-info+xml", "application/vnd.3gpp.location-info+xml"} {
			got := LocationOf(body(mediaType, text))
			if got == nil || math.Hypot(got.Latitude-c.position.Latitude, got.Longitude-c.position.Longitude) > 2e-5 {
				t.Errorf("read %v, want %v", got, c.position)
			}
		}
	}
}

func TestWarningsAreReadByNumber(t *testing.T) {
	got := Warnings(sipua.Content{}.With("Warning", `301 h "120 not MCPTT's", 399 h "120 other, wording"`))
	if len(got) != 1 || got[0].String() != "120: not affiliated to this group" {
		t.Errorf("read %v", got)
	}
}

func TestXMLPastALimitIsCounted(t *testing.T) {
	for _, text := range []string{strings.Repeat("<a>", 17) + strings.Repeat("</a>", 17), "<a>" + strings.Repeat("<b/>", 4096) + "</a>"} {
		before := OverLimit()
		if _, err := InfoOf(body(TypeInfo, text)); err == nil || OverLimit() != before+1 {
			t.Errorf("%.20s...: error %v, and %d counted", text, err, OverLimit()-before)
		}
	}
}
