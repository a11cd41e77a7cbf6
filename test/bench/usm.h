/* SNMPv3 for snmpload.c: the user "bench", SHA-256 and AES-128, both with the passphrase "benchmark". */
#define OPENSSL_SUPPRESS_DEPRECATED /* The plain functions cost far less for each message than the EVP ones. */
#include <openssl/aes.h>
#include <openssl/sha.h>

enum { MAC_SIZE = 24, SALT_SIZE = 8 };
static u8 engine_id[32];
static int engine_id_size;
static unsigned engine_boots, engine_time;
static SHA256_CTX inner_pad, outer_pad;
static AES_KEY cipher;

static u8 *put_octets(u8 *p, const void *bytes, int size) { return *p++ = 4, *p++ = size, put_bytes(p, bytes, size); }

static void sign(const u8 *message, int size, u8 *mac) {
  u8 digest[32];
  SHA256_CTX inner = inner_pad, outer = outer_pad;
  SHA256_Update(&inner, message, size), SHA256_Final(digest, &inner);
  SHA256_Update(&outer, digest, 32), SHA256_Final(digest, &outer);
  memcpy(mac, digest, MAC_SIZE);
}

static void crypt_in_place(u8 *bytes, int size, unsigned boots, unsigned time, const u8 *salt, int direction) {
  unsigned iv[4] = {htonl(boots), htonl(time)};
  int used = 0;
  memcpy(iv + 2, salt, SALT_SIZE);
  AES_cfb128_encrypt(bytes, bytes, size, &cipher, (u8 *)iv, &used, direction);
}

/* Until the engine is known, this writes the discovery message. */
static u8 *usm_seal(u8 *packet, unsigned id, const u8 *pdu, int pdu_size) {
  static const u8 zeros[MAC_SIZE];
  int secure = engine_id_size > 0;
  unsigned salt[2] = {1, id};
  u8 flags = secure ? 7 : 4;
  u8 *header = put_bytes(put_header(packet, 0x30, 0), "\2\1\3", 3);
  u8 *p = put_octets(put_int(put_int(put_header(header, 0x30, 0), id), 0x1000000), &flags, 1);
  u8 *security = close_element(header, put_bytes(p, "\2\1\3", 3));
  p = put_octets(put_header(put_header(security, 4, 0), 0x30, 0), engine_id, engine_id_size);
  u8 *mac = put_octets(put_int(put_int(p, engine_boots), engine_time), "bench", secure * 5);
  p = put_octets(put_octets(mac, zeros, secure * MAC_SIZE), salt, secure * SALT_SIZE);
  u8 *data = close_element(security, close_element(security + 4, p));
  u8 *scoped = secure ? put_header(data, 4, 0) : data;
  p = put_octets(put_octets(put_header(scoped, 0x30, 0), engine_id, engine_id_size), "", 0);
  p = close_element(packet, close_element(data, close_element(scoped, put_bytes(p, pdu, pdu_size))));
  if (!secure) return p;
  crypt_in_place(scoped, p - scoped, engine_boots, engine_time, (u8 *)salt, AES_ENCRYPT);
  sign(packet, p - packet, mac + 2);
  return p;
}

static u8 *skip(u8 *p) {
  int size;
  p = enter(p, &size);
  return p + size;
}

/* Returns the engine ID element. */
static u8 *security_parameters(u8 *packet) {
  int size;
  return enter(enter(skip(skip(enter(packet, &size))), &size), &size);
}

/* Returns the PDU, or NULL if the message is not authentic. */
static u8 *usm_open(u8 *packet, int packet_size) {
  int size;
  unsigned boots, time;
  u8 received[MAC_SIZE], expected[MAC_SIZE];
  u8 *mac = enter(skip(read_int(read_int(skip(security_parameters(packet)), &boots), &time)), &size);
  if (size != MAC_SIZE) return NULL;
  memcpy(received, mac, MAC_SIZE), memset(mac, 0, MAC_SIZE), sign(packet, packet_size, expected);
  u8 *salt = enter(mac + MAC_SIZE, &size);
  if (size != SALT_SIZE || memcmp(received, expected, MAC_SIZE)) return NULL;
  u8 *scoped = enter(salt + SALT_SIZE, &size);
  crypt_in_place(scoped, size, boots, time, salt, AES_DECRYPT);
  return skip(skip(enter(scoped, &size)));
}

/* RFC 3414 appendix A.2 */
static void derive_keys(void) {
  static u8 stretched[1 << 20];
  u8 key[64] = {0}, input[96], pad[64];
  for (int i = 0; i < 1 << 20; i++) stretched[i] = "benchmark"[i % 9];
  SHA256(stretched, sizeof stretched, key);
  SHA256(input, put_bytes(put_bytes(put_bytes(input, key, 32), engine_id, engine_id_size), key, 32) - input, key);
  for (int i = 0; i < 64; i++) pad[i] = key[i] ^ 0x36;
  SHA256_Init(&inner_pad), SHA256_Update(&inner_pad, pad, 64);
  for (int i = 0; i < 64; i++) pad[i] = key[i] ^ 0x5c;
  SHA256_Init(&outer_pad), SHA256_Update(&outer_pad, pad, 64);
  AES_set_encrypt_key(key, 128, &cipher);
}

static int usm_discover(const u8 *pdu, int pdu_size) {
  u8 packet[1024];
  send(sock, packet, usm_seal(packet, FIRST_ID, pdu, pdu_size) - packet, 0);
  if (recv(sock, packet, sizeof packet, 0) <= 0) return 0;
  u8 *id = enter(security_parameters(packet), &engine_id_size);
  if (engine_id_size > (int)sizeof engine_id) return 0;
  memcpy(engine_id, id, engine_id_size);
  read_int(read_int(id + engine_id_size, &engine_boots), &engine_time);
  derive_keys();
  return 1;
}
