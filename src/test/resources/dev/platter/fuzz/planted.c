/* Reads three replies of /dev/sg0, and has a bug planted for each. The true replies set none off. */
#include <fcntl.h>
#include <scsi/sg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

static int disk;
static unsigned char reply[4096];

static int ask(const unsigned char *cdb, int cdb_length, int room) {
  unsigned char sense[32];
  sg_io_hdr_t io = {.interface_id = 'S', .dxfer_direction = SG_DXFER_FROM_DEV, .cmdp = (unsigned char *) cdb,
                    .cmd_len = cdb_length, .dxferp = reply, .dxfer_len = room, .sbp = sense, .mx_sb_len = sizeof sense};
  memset(reply, 0, sizeof reply);
  return ioctl(disk, SG_IO, &io) == 0 && io.status == 0;
}

static int page(int code, int room) {
  return ask((unsigned char[]) {0x12, 1, code, room >> 8, room, 0}, 6, room);
}

static int length(void) { return reply[2] << 8 | reply[3]; }

/* It checks the length in the first answer, and copies by that of the second. */
static void serial_number(void) {
  char serial[32] = "";
  if (!page(0x80, 4) || length() >= (int) sizeof serial || !page(0x80, sizeof reply)) return;
  memcpy(serial, reply + 4, length() < 4000 ? length() : 4000);
  puts(serial);
}

/* It divides by the length of a designator. */
static void designators(void) {
  if (!page(0x83, 255)) return;
  for (int at = 4; at + 4 <= 4 + length() && at < 255 && reply[at]; at += 4 + reply[at + 3]) {
    if (at == 4) printf("%d\n", 1024 / reply[at + 3]);
  }
}

/* It trusts a text as a format. */
static void vendor(void) {
  char text[9] = "";
  if (!ask((unsigned char[]) {0x12, 0, 0, 0, 36, 0}, 6, 36)) return;
  memcpy(text, reply + 8, 8);
  printf(text, (char *) 1);
}

int main(void) {
  disk = open("/dev/sg0", O_RDWR);
  serial_number();
  designators();
  vendor();
  /* Failing is no bug. */
  return 1;
}
