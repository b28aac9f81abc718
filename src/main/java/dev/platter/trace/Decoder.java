package dev.platter.trace;

import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Sense;
import dev.platter.scsi.SenseNames;
import dev.platter.scsi.Status;
import dev.platter.scsi.unit.Command;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Puts commands and their results into words. It takes any bytes, however short. */
final class Decoder {
  private static final int MAX_LISTED = 8;
  private static final List<String> FORMAT_CDB = List.of("", "", "LONGLIST", "FMTDATA", "CMPLST");
  private static final List<String> FORMAT_HEADER =
      List.of("FOV", "DPRY", "DCRT", "STPF", "IP", "DSP", "IMMED");

  private Decoder() {}

  /** By the opcode's group. */
  static int cdbLength(byte[] cdb) {
    return cdb[0] == 0x7F ? 32 : List.of(6, 10, 10, 16, 16, 12, 16, 16).get(Bytes.u8(cdb, 0) >> 5);
  }

  static String details(@Nullable Command command, byte[] cdb, byte[] list) {
    if (command != null && command.has(Command.Trait.HAS_RANGE)) {
      CdbLayout layout = CdbLayout.of(cdb);
      boolean forced = command.name().matches("(READ|WRITE)\\(.*") && layout.forcesUnitAccess(cdb);
      return "lba "
          + Long.toUnsignedString(layout.lba(cdb))
          + " blocks "
          + layout.count(cdb)
          + (forced ? " FUA" : "");
    }
    return switch (Bytes.u8(cdb, 0)) {
      case 0x04 ->
          (bits(cdb[1], FORMAT_CDB) + (list.length < 2 ? "" : bits(list[1], FORMAT_HEADER)))
              .strip();
      case 0x07 ->
          entries(
              list,
              4,
              Bytes.bit(cdb, 1, 1) ? 8 : 4,
              at -> "lba " + Bytes.field(list, at, Bytes.bit(cdb, 1, 1) ? 8 : 4));
      case 0x12 -> Bytes.bit(cdb, 1, 0) ? "page %02Xh".formatted(cdb[2]) : "";
      case 0x15 -> modeList(list, 4);
      case 0x55 -> modeList(list, 8);
      case 0x1A, 0x5A, 0x4C, 0x4D ->
          "page %02Xh".formatted(cdb[2] & 0x3F) + (cdb[3] == 0 ? "" : "/%02Xh".formatted(cdb[3]));
      case 0x1B -> Bytes.bit(cdb, 4, 0) ? "start" : "stop";
      case 0x42 ->
          entries(
              list,
              8,
              16,
              at -> "lba " + Bytes.field(list, at, 8) + " blocks " + Bytes.u32(list, at + 8));
      case 0x48, 0x5E, 0x5F -> "action %02Xh".formatted(Command.serviceActionIn(cdb));
      case 0x85 -> "command %02Xh feature %02Xh".formatted(cdb[14], cdb[4]);
      case 0xA1 -> "command %02Xh feature %02Xh".formatted(cdb[9], cdb[3]);
      default -> "";
    };
  }

  static String result(int status, byte[] sense) {
    int triple = Sense.tripleIn(sense);
    return triple < 0
        ? Objects.requireNonNullElseGet(
            Status.nameOf(status), () -> "status %02Xh".formatted(status))
        : SenseNames.of(triple, Bytes.bit(sense, 0, 0));
  }

  private static String modeList(byte[] list, int header) {
    if (list.length < header) {
      return "";
    }
    int descriptor = (int) Bytes.field(list, header - header / 4, header / 4);
    StringJoiner words = new StringJoiner(" ");
    if ((descriptor == 8 || descriptor == 16) && header + descriptor <= list.length) {
      words.add(
          "blocks "
              + Bytes.field(list, header, descriptor / 2)
              + " size "
              + Bytes.field(list, header + descriptor - 3, 3));
    }
    if (header + descriptor < list.length) {
      words.add("page %02Xh".formatted(list[header + descriptor] & 0x3F));
    }
    return words.toString();
  }

  /** Names the bits that are set, from the highest. */
  private static String bits(byte value, List<String> names) {
    return IntStream.range(0, names.size())
        .filter(i -> (value & (0x80 >> i)) != 0 && !names.get(i).isEmpty())
        .mapToObj(i -> names.get(i) + " ")
        .collect(Collectors.joining());
  }

  private static String entries(byte[] list, int start, int size, IntFunction<String> entry) {
    int count = Math.max(0, list.length - start) / size;
    return IntStream.range(0, Math.min(count, MAX_LISTED))
            .mapToObj(i -> entry.apply(start + i * size))
            .collect(Collectors.joining(", "))
        + (count > MAX_LISTED ? ", ..." : "");
  }
}
