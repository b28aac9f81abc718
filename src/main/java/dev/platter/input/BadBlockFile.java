package dev.platter.input;

import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The bad places that a file names: a list of blocks, a map of GNU ddrescue, or smartctl's
 * self-test log.
 *
 * @param ranges in bytes for a ddrescue map, and otherwise in blocks whose size the file does not
 *     give
 * @param undecided the areas of a ddrescue map that failed as a whole, and may hold good sectors
 */
public record BadBlockFile(Kind kind, List<BlockRange> ranges, int undecided) {
  /** What wrote the file. */
  public enum Kind {
    LIST,
    DDRESCUE_MAP,
    SELF_TEST_LOG
  }

  private static final String NUMBER = "(0[xX]\\p{XDigit}++|\\d++)";
  private static final Pattern BLANKS = Pattern.compile("^[>\\s]+|\\s+");
  private static final Pattern LISTED = Pattern.compile("\\d[-\u2013 xXhH\\p{XDigit}]*+");
  private static final Pattern MAP_STATUS = Pattern.compile(NUMBER + " [-?*/FG+]( \\d++)?");
  private static final Pattern MAP_AREA = Pattern.compile(NUMBER + " " + NUMBER + " ([-?*/+])");

  /**
   * A SCSI row ends in the block and the sense; an ATA row in the part left, the hours and the
   * block.
   */
  private static final Pattern SELF_TEST =
      Pattern.compile(
          "# ?\\d{1,2} \\p{Alpha}.{1,80}?(?: ([^ ]++) \\[[-x \\p{XDigit}]++]| \\d{1,3}% \\d++ ([^ ]++))");

  /** A mistake is an IllegalArgumentException with its line. */
  public static BadBlockFile parse(String text, int maxRanges) {
    Kind kind = kindOf(text);
    Set<BlockRange> ranges = new LinkedHashSet<>();
    int undecided = 0;
    Iterator<String> lines = linesOf(text).iterator();
    for (int number = 1; lines.hasNext(); number++) {
      String line = lines.next();
      try {
        String content = kind == Kind.SELF_TEST_LOG ? blockOfSelfTest(line) : withoutComment(line);
        if (content.isEmpty()
            || (kind == Kind.DDRESCUE_MAP && MAP_STATUS.matcher(content).matches())) {
          continue;
        }
        if (kind == Kind.DDRESCUE_MAP) {
          undecided += addArea(content, ranges) ? 0 : 1;
        } else {
          ranges.add(BlockRange.parse(content));
        }
        Checks.require(
            ranges.size() <= maxRanges, "more than " + maxRanges + " blocks; name fewer");
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException("line " + number + ": " + e.getMessage(), e);
      }
    }
    return new BadBlockFile(kind, List.copyOf(ranges), undecided);
  }

  /**
   * The blocks of a drive that the ranges touch, where the file's own blocks have {@code
   * unitBytes}.
   */
  public List<BlockRange> onBlocksOf(int blockSize, int unitBytes) {
    long unit = kind == Kind.DDRESCUE_MAP ? 1 : unitBytes;
    return ranges.stream()
        .map(
            range -> {
              Checks.require(
                  range.last() < Long.MAX_VALUE / unit, range + " lies beyond any drive");
              return new BlockRange(
                  range.first() * unit / blockSize, ((range.last() + 1) * unit - 1) / blockSize);
            })
        .toList();
  }

  /** A list may keep rows of a self-test log as its comments. */
  private static Kind kindOf(String text) {
    if (contentOf(text).anyMatch(line -> MAP_AREA.matcher(line).matches())) {
      return Kind.DDRESCUE_MAP;
    }
    boolean isList =
        contentOf(text).findAny().isPresent()
            && contentOf(text).allMatch(line -> LISTED.matcher(line).matches());
    return !isList && linesOf(text).anyMatch(line -> SELF_TEST.matcher(line).matches())
        ? Kind.SELF_TEST_LOG
        : Kind.LIST;
  }

  /** A pasted log may have mail's quoting, and any number of blanks. */
  private static Stream<String> linesOf(String text) {
    return text.lines().map(line -> BLANKS.matcher(line).replaceAll(" ").strip());
  }

  private static Stream<String> contentOf(String text) {
    return linesOf(text).map(BadBlockFile::withoutComment).filter(line -> !line.isEmpty());
  }

  /** Returns false for an area that ddrescue has not yet split into good and bad sectors. */
  private static boolean addArea(String line, Set<BlockRange> ranges) {
    Matcher area = MAP_AREA.matcher(line);
    Long start = area.matches() ? Numbers.integer(area.group(1)) : null;
    Long size = area.matches() ? Numbers.integer(area.group(2)) : null;
    if (start == null || size == null || start + size < 0) {
      throw new IllegalArgumentException(
          "it is not a position, a size and a status, as ddrescue writes them");
    }
    if (area.group(3).equals("-") && size > 0) {
      ranges.add(new BlockRange(start, start + size - 1));
    }
    return !area.group(3).matches("[*/]");
  }

  /** Empty for a test that found no bad block, and for the other lines of a report. */
  private static String blockOfSelfTest(String line) {
    Matcher row = SELF_TEST.matcher(line);
    String block = row.matches() ? Objects.requireNonNullElse(row.group(1), row.group(2)) : "-";
    return block.equals("-") ? "" : block;
  }

  private static String withoutComment(String line) {
    int comment = line.indexOf('#');
    String content = comment < 0 ? line : line.substring(0, comment).strip();
    boolean quoted = content.length() > 1 && content.startsWith("\"") && content.endsWith("\"");
    return quoted ? content.substring(1, content.length() - 1) : content;
  }
}
