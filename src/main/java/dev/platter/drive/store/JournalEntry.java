package dev.platter.drive.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.input.Checks;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** One line of a journal: the CRC-32C of the rest in hex, a sequence number, and JSON. */
record JournalEntry(long sequence, String json) {
  private static final Pattern LINE =
      Pattern.compile("([0-9a-f]{8}) ((\\d{1,18}) (.*))\n", Pattern.DOTALL);

  /**
   * The entries of a journal. A crash may have cut the last one short; since that one was never
   * acknowledged, it is left out. Damage anywhere else is an IllegalArgumentException.
   */
  static List<JournalEntry> parseAll(byte[] journal) {
    List<JournalEntry> entries = new ArrayList<>();
    boolean torn = false;
    for (int start = 0, end = 0; end < journal.length; end++) {
      if (journal[end] == '\n') {
        JournalEntry entry = parse(new String(journal, start, end + 1 - start, UTF_8));
        Checks.require(!torn || entry == null, "an entry fails its checksum");
        torn = entry == null;
        if (entry != null) {
          entries.add(entry);
        }
        start = end + 1;
      }
    }
    return entries;
  }

  byte[] line() {
    String text = sequence + " " + json;
    return (checksum(text) + " " + text + "\n").getBytes(UTF_8);
  }

  private static @Nullable JournalEntry parse(String line) {
    Matcher parts = LINE.matcher(line);
    return parts.matches() && parts.group(1).equals(checksum(parts.group(2)))
        ? new JournalEntry(Long.parseLong(parts.group(3)), parts.group(4))
        : null;
  }

  private static String checksum(String text) {
    CRC32C crc = new CRC32C();
    crc.update(text.getBytes(UTF_8));
    return HexFormat.of().toHexDigits((int) crc.getValue());
  }
}
