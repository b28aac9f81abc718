package dev.platter.cli;

import dev.platter.drive.Damage;
import dev.platter.drive.TypedText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The drive and the blocks that a {@code defect} command names, as arguments or in a file. */
final class BlockSelection {
  private static final String NUMBER = "(0x[0-9a-f]{1,15}|\\d{1,18})";
  private static final Pattern RANGE = Pattern.compile(NUMBER + "(?:-" + NUMBER + ")?");
  private static final int MAX_FILE_BYTES = 4 << 20;

  @Parameters(index = "0", paramLabel = "IMAGE", description = "The drive's image.")
  Path image;

  @Parameters(
      index = "1..*",
      paramLabel = "LBA[-LBA]",
      description = "Blocks, in decimal or as 0x hex.")
  List<String> ranges = new ArrayList<>();

  @Option(
      names = "--from",
      paramLabel = "FILE",
      description =
          "Take blocks from a file, one a line. Run badblocks with -b set to the drive's block size.")
  @Nullable Path file;

  boolean isEmpty() {
    return ranges.isEmpty() && file == null;
  }

  long[] lbas() throws IOException {
    Set<Long> lbas = new TreeSet<>();
    ranges.forEach(range -> add(range, "", lbas));
    if (file != null) {
      List<String> lines = read(file).lines().toList();
      for (int i = 0; i < lines.size(); i++) {
        String range = lines.get(i).replaceFirst("#.*", "").strip();
        if (!range.isEmpty()) {
          add(range, file + " line " + (i + 1) + ": ", lbas);
        }
      }
    }
    return lbas.stream().mapToLong(Long::longValue).toArray();
  }

  private static String read(Path file) throws IOException {
    byte[] content;
    try (InputStream in = Files.newInputStream(file)) {
      content = in.readNBytes(MAX_FILE_BYTES + 1);
    } catch (IOException e) {
      throw new IOException("cannot read " + file + "; check its name and permissions", e);
    }
    if (content.length > MAX_FILE_BYTES) {
      throw new IOException(file + " is over 4 MiB; list fewer blocks");
    }
    try {
      return TypedText.decode(content);
    } catch (IllegalArgumentException e) {
      throw new IOException(file + ": " + e.getMessage(), e);
    }
  }

  private static void add(String text, String place, Set<Long> lbas) {
    Matcher range = RANGE.matcher(text.toLowerCase(Locale.ROOT));
    if (!range.matches()) {
      throw new IllegalArgumentException(
          place + "'" + text + "' is not a block; write it like 100, 0x64 or 100-199");
    }
    long first = number(range.group(1));
    long last = range.group(2) == null ? first : number(range.group(2));
    if (last < first) {
      throw new IllegalArgumentException(
          place + text + " runs backwards; put the lower block first");
    }
    LongStream.rangeClosed(first, last).limit(Damage.MAX_FLAWS + 1).forEach(lbas::add);
    if (lbas.size() > Damage.MAX_FLAWS) {
      throw new IllegalArgumentException(
          place + "more than " + Damage.MAX_FLAWS + " blocks; name fewer");
    }
  }

  private static long number(String text) {
    return text.startsWith("0x") ? Long.parseLong(text.substring(2), 16) : Long.parseLong(text);
  }
}
