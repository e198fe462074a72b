/* baresip 1.0 always encodes AMR-WB at 23.85 kbit/s. Preloaded, this makes it 12.65. */
#include <dlfcn.h>

typedef int encoder(void *state, int mode, const short *speech, unsigned char *out, int dtx);

int E_IF_encode(void *state, int mode, const short *speech, unsigned char *out, int dtx)
{
	static encoder *encode;
	(void)mode;
	if (!encode)
		encode = (encoder *)dlsym(dlopen("libvo-amrwbenc.so.0", RTLD_NOW), "E_IF_encode");
	return encode(state, 2, speech, out, dtx);
}
