package dev.platter.fuzz;

import dev.platter.fault.Page;
import dev.platter.scsi.unit.Command;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Something that the guest asks of a drive, once or several times in a row, with the true answer.
 *
 * @param match the fields of a rule that picks such commands
 * @param first how many of those come before it, from the boot on
 * @param times how many it spans
 * @param inScan how many of those commands the kernel's scan sends in all
 * @param rooms the size of the buffer of each of those commands
 * @param answer the longest that was read; empty for a command that reads blocks, or has no reply
 */
@SuppressWarnings("ArrayRecordComponent")
record Question(
    int disk,
    String name,
    Map<String, String> match,
    byte[] cdb,
    int first,
    int times,
    int inScan,
    int[] rooms,
    byte[] answer) {
  /** A command that a drive has answered. */
  @SuppressWarnings("ArrayRecordComponent")
  record Heard(
      int disk, @Nullable Command command, byte[] cdb, int room, byte[] reply, boolean inScan) {
    Map<String, String> match() {
      Map<String, String> fields =
          new LinkedHashMap<>(Map.of("opcode", "0x%02x".formatted(cdb[0])));
      Page page = Page.in(cdb);
      if (command != null && command.hasServiceAction()) {
        fields.put("service-action", "0x%02x".formatted(command.serviceAction()));
      }
      if (page != null) {
        fields.put("page", page.spelling());
      }
      return fields;
    }

    String name() {
      Page page = Page.in(cdb);
      return (command == null ? "opcode %02Xh".formatted(cdb[0]) : command.name())
          + (page == null ? "" : " for " + page.inWords());
    }

    /** A program often asks for the length of a reply first, and then for all of it. */
    boolean continues(Heard last) {
      int common = Math.min(reply.length, last.reply.length);
      return inScan == last.inScan
          && (reply.length == 0) == (last.reply.length == 0)
          && Arrays.equals(reply, 0, common, last.reply, 0, common);
    }
  }

  /** An answer that comes again later counts once for each asker. */
  static List<Question> among(List<Heard> heard) {
    Map<List<Object>, List<Heard>> alike = new LinkedHashMap<>();
    heard.forEach(
        each ->
            alike
                .computeIfAbsent(List.of(each.disk, each.match()), key -> new ArrayList<>())
                .add(each));
    List<Question> questions = new ArrayList<>();
    for (List<Heard> all : alike.values()) {
      int inScan = (int) all.stream().filter(Heard::inScan).count();
      int[] rooms = all.stream().mapToInt(Heard::room).toArray();
      Set<List<Object>> known = new HashSet<>();
      for (int first = 0, end = 1; first < all.size(); end++) {
        if (end == all.size() || !all.get(end).continues(all.get(end - 1))) {
          Heard longest =
              Collections.max(
                  all.subList(first, end), Comparator.comparingInt(each -> each.reply.length));
          if (known.add(List.of(longest.inScan, ByteBuffer.wrap(longest.reply)))) {
            questions.add(
                new Question(
                    longest.disk,
                    longest.name(),
                    longest.match(),
                    longest.cdb,
                    first,
                    end - first,
                    inScan,
                    rooms,
                    longest.reply));
          }
          first = end;
        }
      }
    }

    return questions;
  }

  /** Counts among those commands, as a rule does whose effect needs a buffer of some size. */
  long countWithRoom(int from, int to, int least) {
    return Arrays.stream(rooms, from, to).filter(room -> room >= least).count();
  }

  boolean isOfTheScan() {
    return first < inScan;
  }
}
