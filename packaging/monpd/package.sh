# What the package monpd holds. The scripts in the directory above read this.
programs=(monpd monpctl)
description="push-to-talk radio (3GPP MCPTT)
Crews talk directly over IP multicast, or through a server. monpd is the
radio and monpctl drives it."
recommends="libvo-amrwbenc0, libopencore-amrwb0, libopus0, libasound2t64 | libasound2"
