package dev.platter.virtio;

import dev.platter.scsi.Nexus;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Resolves virtio-scsi's LUN field: the byte 1, the target, two LUN bytes and four zeros. */
final class Targets {
  private static final int MAX_TARGETS = 256;
  private static final byte FIRST_BYTE = 1;

  private final List<Nexus> targets;

  Targets(List<Nexus> targets) {
    if (targets.size() > MAX_TARGETS) {
      throw new IllegalArgumentException("virtio-scsi has at most " + MAX_TARGETS + " targets");
    }
    this.targets = List.copyOf(targets);
  }

  @Nullable Nexus find(ByteBuffer request, int field) {
    int target = Byte.toUnsignedInt(request.get(field + 1));
    return request.get(field) == FIRST_BYTE && target < targets.size() ? targets.get(target) : null;
  }

  /** Drops the addressing method: Linux and firmware use flat space, Windows peripheral. */
  static int lun(ByteBuffer request, int field) {
    return (request.get(field + 2) & 0x3f) << 8 | Byte.toUnsignedInt(request.get(field + 3));
  }

  /** The field for LUN 0, with no addressing method, since Linux does not mask it in events. */
  static byte[] lunZeroOf(int target) {
    return new byte[] {FIRST_BYTE, (byte) target, 0, 0, 0, 0, 0, 0};
  }
}
