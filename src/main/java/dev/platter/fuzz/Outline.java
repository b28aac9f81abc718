package dev.platter.fuzz;

import dev.platter.fault.Page;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.unit.Command;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Where the lengths, the counts and the descriptors of a reply lie, by SPC-5, SBC-4 and ZBC-2.
 *
 * @param total the length that covers the rest of the reply; null if it has none
 * @param inner the other lengths and counts
 */
record Outline(@Nullable Field total, List<Field> inner, List<Field> descriptors) {
  /** Some bytes of a reply. */
  record Field(int at, int width) {
    int end() {
      return at + width;
    }

    long in(byte[] reply) {
      return Bytes.field(reply, at, width);
    }

    /** On a copy. */
    byte[] set(byte[] reply, long value) {
      byte[] changed = reply.clone();
      Bytes.put(changed, at, width, value);
      return changed;
    }
  }

  private static final int MAX_DESCRIPTORS = 12;

  static Outline of(byte[] cdb, byte[] reply) {
    Page page = Page.in(cdb);
    int code = page == null ? -1 : page.code();
    int action = Command.serviceActionIn(cdb);
    Outline outline =
        switch (Bytes.u8(cdb, 0)) {
          case 0x12 ->
              code < 0
                  ? plain(4, 1)
                  : code == 0x83
                      ? withLengths(reply, new Field(2, 2), 4, 3)
                      : code == 0xB4
                          ? withSizes(reply, new Field(2, 2), 4, 8)
                          : code == 0xB9 ? withSizes(reply, new Field(2, 2), 64, 32) : plain(2, 2);
          case 0x4D -> code == 0 ? plain(2, 2) : withLengths(reply, new Field(2, 2), 4, 3);
          case 0x1A -> ofModePages(reply, new Field(0, 1), new Field(3, 1));
          case 0x5A -> ofModePages(reply, new Field(0, 2), new Field(6, 2));
          case 0x03 -> plain(7, 1);
          case 0x1C, 0x37 -> plain(2, 2);
          case 0x5E, 0xB7 -> plain(4, 4);
          case 0x95 -> withSizes(reply, new Field(0, 4), 64, 64);
          case 0xA0 -> withSizes(reply, new Field(0, 4), 8, 8);
          case 0x9E ->
              action == 0x12
                  ? withSizes(reply, new Field(0, 4), 8, 16)
                  : new Outline(null, List.of(), List.of());
          // REPORT TARGET PORT GROUPS has the count of the first group's ports.
          case 0xA3 ->
              action == 0x0A
                  ? new Outline(new Field(0, 4), List.of(new Field(11, 1)), List.of())
                  : cdb[2] % 8 == 0 ? plain(0, 4) : plain(2, 2);
          case 0x84 -> plain(0, 4);
          default -> new Outline(null, List.of(), List.of());
        };
    return new Outline(
        outline.total != null && outline.total.end() <= reply.length ? outline.total : null,
        outline.inner.stream().filter(field -> field.end() <= reply.length).toList(),
        outline.descriptors.stream().filter(field -> field.end() <= reply.length).toList());
  }

  /** Gives a reply that has grown or shrunk a length that fits it again. */
  byte[] fitted(byte[] changed, byte[] original) {
    return total == null || changed.length < total.end()
        ? changed
        : total.set(changed, total.in(original) + changed.length - original.length);
  }

  private static Outline plain(int at, int width) {
    return new Outline(new Field(at, width), List.of(), List.of());
  }

  private static Outline withSizes(byte[] reply, Field total, int start, int size) {
    return new Outline(
        total,
        List.of(),
        IntStream.iterate(start, at -> at < reply.length, at -> at + size)
            .limit(MAX_DESCRIPTORS)
            .mapToObj(at -> new Field(at, size))
            .toList());
  }

  private static Outline withLengths(byte[] reply, Field total, int start, int lengthAt) {
    return walk(reply, total, new ArrayList<>(), start, at -> new Field(at + lengthAt, 1));
  }

  private static Outline ofModePages(byte[] reply, Field total, Field blockDescriptors) {
    int start =
        blockDescriptors.end()
            + (blockDescriptors.end() <= reply.length ? (int) blockDescriptors.in(reply) : 0);
    // SPF
    return walk(
        reply,
        total,
        new ArrayList<>(List.of(blockDescriptors)),
        start,
        at -> Bytes.bit(reply, at, 6) ? new Field(at + 2, 2) : new Field(at + 1, 1));
  }

  /** Each descriptor has a length, which counts what follows that. */
  private static Outline walk(
      byte[] reply, Field total, List<Field> inner, int start, IntFunction<Field> lengthOf) {
    List<Field> descriptors = new ArrayList<>();
    for (int at = start;
        at < reply.length
            && lengthOf.apply(at).end() <= reply.length
            && descriptors.size() < MAX_DESCRIPTORS; ) {
      Field length = lengthOf.apply(at);
      inner.add(length);
      descriptors.add(new Field(at, length.end() + (int) length.in(reply) - at));
      at = descriptors.get(descriptors.size() - 1).end();
    }
    return new Outline(total, inner, descriptors);
  }
}
