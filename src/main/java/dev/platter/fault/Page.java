package dev.platter.fault;

import dev.platter.input.FieldException;
import dev.platter.input.Fields;
import dev.platter.input.Numbers;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.unit.Command;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The page that INQUIRY, MODE SENSE, LOG SENSE or RECEIVE DIAGNOSTIC RESULTS asks for.
 *
 * @param code negative for the standard data of INQUIRY
 */
public record Page(int code, int subpage) {
  private static final Page STANDARD = new Page(-1, 0);
  private static final Set<Integer> OPCODES = Set.of(0x12, 0x1A, 0x5A, 0x4D, 0x1C);

  /** Null for a command that names none. */
  public static @Nullable Page in(byte[] cdb) {
    int opcode = Bytes.u8(cdb, 0);
    if (opcode == 0x12 || opcode == 0x1C) {
      return Bytes.bit(cdb, 1, 0)
          ? new Page(Bytes.u8(cdb, 2), 0)
          : opcode == 0x12 ? STANDARD : null; // EVPD or PCV
    }
    return OPCODES.contains(opcode) ? new Page(cdb[2] & 0x3F, Bytes.u8(cdb, 3)) : null;
  }

  static boolean isNamedBy(Command command) {
    return OPCODES.contains(command.opcode());
  }

  static Page parse(String text) {
    if (Fields.bare(text).equals("standard")) {
      return STANDARD;
    }
    List<Integer> numbers = new ArrayList<>();
    for (String part : text.split("[/,]", -1)) {
      Long number = Numbers.integer(part);
      if (number == null || number < 0 || number > 0xFF || numbers.size() == 2) {
        throw new FieldException(
            "page",
            text.matches("\\p{XDigit}{2}")
                ? "if that is hex, write 0x" + text
                : "must be a number such as 0xb1, one with its subpage such as 0x1c/1, or standard");
      }
      numbers.add(number.intValue());
    }
    return new Page(numbers.get(0), numbers.size() == 1 ? 0 : numbers.get(1));
  }

  /** As a rule takes it. */
  public String spelling() {
    return code < 0
        ? "standard"
        : "0x%02x".formatted(code) + (subpage == 0 ? "" : "/0x%02x".formatted(subpage));
  }

  public String inWords() {
    return code < 0
        ? "the standard data"
        : "page %02Xh".formatted(code) + (subpage == 0 ? "" : "/%02Xh".formatted(subpage));
  }
}
