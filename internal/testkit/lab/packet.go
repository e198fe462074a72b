package lab

import (
	"encoding/binary"
	"net/netip"

	"golang.org/x/sys/unix"
)

// Packet is a UDP datagram, or the first fragment of an IPv4 one.
type Packet struct {
	From, To netip.AddrPort
	// TTL is also the hop limit of IPv6.
	TTL, DSCP uint8
	Payload   []byte
}

// Filter selects packets.
type Filter func(Packet) bool

// From selects the packets that a port sent.
func From(port *Port) Filter { return func(p Packet) bool { return port.Owns(p.From.Addr()) } }

// ToPort selects the packets for a UDP port.
func ToPort(port uint16) Filter { return func(p Packet) bool { return p.To.Port() == port } }

// FirstOctet selects by the first octet, which gives the type of a MONP message
// and the subtype of a floor control message.
func FirstOctet(octet byte) Filter {
	return func(p Packet) bool { return len(p.Payload) > 0 && p.Payload[0] == octet }
}

func parseFrame(f frame) (Packet, bool) {
	const ethernetHeader, ipv4Header, ipv6Header, udpHeader = 14, 20, 40, 8
	if len(f.data) < ethernetHeader+ipv4Header {
		return Packet{}, false
	}
	be := binary.BigEndian
	p, ip := Packet{}, f.data[ethernetHeader:]
	var from, to netip.Addr
	var udp []byte
	switch etherType := be.Uint16(f.data[12:]); {
	case etherType == unix.ETH_P_IP && ip[9] == unix.IPPROTO_UDP && be.Uint16(ip[6:])&0x1fff == 0:
		p.DSCP, p.TTL = ip[1]>>2, ip[8]
		from, to = netip.AddrFrom4([4]byte(ip[12:])), netip.AddrFrom4([4]byte(ip[16:]))
		udp = ip[min(4*int(ip[0]&0x0f), len(ip)):]
	case etherType == unix.ETH_P_IPV6 && len(ip) >= ipv6Header && ip[6] == unix.IPPROTO_UDP:
		p.DSCP, p.TTL = uint8(be.Uint16(ip)>>6)&0x3f, ip[7]
		from, to = netip.AddrFrom16([16]byte(ip[8:])), netip.AddrFrom16([16]byte(ip[24:]))
		udp = ip[ipv6Header:]
	}
	if len(udp) < udpHeader {
		return Packet{}, false
	}
	p.From, p.To = netip.AddrPortFrom(from, be.Uint16(udp)), netip.AddrPortFrom(to, be.Uint16(udp[2:]))
	p.Payload = udp[udpHeader:]
	return p, true
}
