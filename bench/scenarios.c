// The loads that vubench's warm-up would spoil, on its machinery. Each prints its figures.
//   scenarios SOCKET scsi|blk sparse   4 KiB writes a second, each the first to its place in 256 MiB
//   scenarios SOCKET scsi|blk cold     4 KiB reads a second, each from a place of its own in 4 GiB
//   scenarios SOCKET scsi|blk flush    4 KiB reads a second, beside 1 MiB writes that are each flushed
//   scenarios SOCKET scsi format       the seconds that a FORMAT UNIT with a pattern takes
//   scenarios SOCKET scsi reassign     nothing; it grows 10,000 defects in the first 256 MiB
//   scenarios SOCKET scsi growth       the milliseconds that one more REASSIGN BLOCKS takes, at first
//                                      and at 32,000 grown defects
#define main vubench_main
#include "vubench.c"
#undef main

// A command with no range of blocks, whose data-out is already in the slot's buffer.
static void submit_other(int s, const uint8_t cdb[6], uint32_t bytes) {
  uint64_t request = HEADERS + s * 256;
  memset(memory + request, 0, 64);
  if (scsi) memory[request] = 1, memcpy(memory + request + 19, cdb, 6);
  else memory[request] = 4;  // VIRTIO_BLK_T_FLUSH
  struct vring_desc *d = ring.desc + s * 3;
  d[0] = (struct vring_desc){request, scsi ? 51 : 16, VRING_DESC_F_NEXT, s * 3 + (bytes ? 1 : 2)};
  d[1] = (struct vring_desc){DATA + ((uint64_t)s << 20), bytes, VRING_DESC_F_NEXT, s * 3 + 2};
  d[2] = (struct vring_desc){request + 128, scsi ? 108 : 1, VRING_DESC_F_WRITE};
  ring.avail->ring[avail++ % RING] = s * 3;
  __atomic_store_n(&ring.avail->idx, avail, __ATOMIC_RELEASE);
}

static int reap_good(void) {
  int s = reap();
  if (failed(s)) die("a command failed");
  return s;
}

// An odd multiplier visits a power of two of places in a scattered order, each once.
static uint64_t place(uint64_t i, uint64_t places) { return i * 2654435761u % places * 8; }

static double scatter(int write, uint64_t count, uint64_t places) {
  double start = now();
  for (uint64_t i = 0; i < count; i++) submit(i < MAX_DEPTH ? i : reap_good(), write, place(i, places), 4096);
  for (int s = 0; s < MAX_DEPTH; s++) reap_good();
  return count / (now() - start);
}

static double beside_flushes(void) {
  uint64_t reads = 0;
  int flushing = 0;
  for (int s = 1; s < MAX_DEPTH; s++) submit(s, 0, 0, 4096);
  submit(0, 1, 0, 1 << 20);
  double start = now();
  while (now() < start + 2) {
    int s = reap_good();
    if (s) submit(s, 0, place(reads++, 65536), 4096);
    else if ((flushing = !flushing)) submit_other(0, (uint8_t[6]){0x35}, 0);
    else submit(0, 1, 0, 1 << 20);
  }
  for (int s = 0; s < MAX_DEPTH; s++) reap_good();
  return reads / 2.0;
}

static double format(void) {
  memcpy(stamp(0, 0), "\0\x88\0\0\0\1\0\2\xde\xad", 10);
  double start = now();
  submit_other(0, (uint8_t[6]){0x04, 0x10}, 10);
  reap_good();
  return now() - start;
}

static void reassign(int first, int count) {
  uint32_t *list = (uint32_t *)stamp(0, 0);
  list[0] = htobe32(4 * count);
  for (int i = 0; i < count; i++) list[1 + i] = htobe32(52 * (first + i));
  submit_other(0, (uint8_t[6]){0x07}, 4 + 4 * count);
  reap_good();
}

static double reassign_singly(int first) {
  double start = now();
  for (int i = 0; i < 100; i++) reassign(first + i, 1);
  return (now() - start) * 10;
}

// Each timed run follows one that warms Java up, or that takes the checkpoint which is due.
static void growth(void) {
  reassign_singly(0);
  printf("%.3f ", reassign_singly(100));
  for (int first = 200; first < 31900; first += 15850) reassign(first, 15850);
  reassign_singly(31900);
  printf("%.3f\n", reassign_singly(32000));
}

int main(int argc, char **argv) {
  if (argc != 4) die("usage: scenarios SOCKET scsi|blk sparse|cold|flush|format|reassign|growth");
  scsi = !strcmp(argv[2], "scsi");
  alarm(300);
  attach(argv[1]);
  for (int i = 0; i < 4; i++) submit(0, 0, 0, 512), reap();  // clears unit attentions
  if (!strcmp(argv[3], "sparse")) printf("%.0f\n", scatter(1, 65536, 65536));
  else if (!strcmp(argv[3], "cold")) printf("%.0f\n", scatter(0, 32768, 1 << 20));
  else if (!strcmp(argv[3], "flush")) printf("%.0f\n", beside_flushes());
  else if (!strcmp(argv[3], "reassign")) reassign(1, 10000);
  else if (!strcmp(argv[3], "growth")) growth();
  else printf("%.3f\n", format());
}
