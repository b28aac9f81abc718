package dev.platter.cli.options;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.platter.control.Json;
import dev.platter.drive.defect.DefectList;
import dev.platter.drive.surface.FlawInjector;
import dev.platter.input.BlockRange;
import dev.platter.input.Fields;
import dev.platter.input.TypedText;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The drive and the blocks that a {@code defect} command names, as arguments or in a file. */
public final class BlockSelection {
  private static final int MAX_FILE_KIBIBYTES = 4096;

  @Mixin public ServedImage.Address address;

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

  public boolean isEmpty() {
    return ranges.isEmpty() && file == null;
  }

  /** The body of a request. A mistake is an IllegalArgumentException. */
  public ObjectNode request(@Nullable DefectList list) {
    ObjectNode request = Json.object();
    if (list != null) {
      request.put("list", Fields.word(list));
    }
    if (!isEmpty()) {
      Set<BlockRange> blocks = new LinkedHashSet<>();
      ranges.forEach(range -> blocks.add(BlockRange.parse(range)));
      if (file != null) {
        addLines(file, blocks);
      }
      ArrayNode lbas = request.putArray("lbas");
      blocks.forEach(range -> lbas.add(range.toString()));
    }
    return request;
  }

  private static void addLines(Path file, Set<BlockRange> blocks) {
    Iterator<String> lines = TypedText.read(file, MAX_FILE_KIBIBYTES).lines().iterator();
    for (int number = 1; lines.hasNext(); number++) {
      String range = lines.next().replaceFirst("#.*", "").strip().replaceFirst("^\"(.*)\"$", "$1");
      try {
        if (!range.isEmpty()
            && blocks.add(BlockRange.parse(range))
            && blocks.size() > FlawInjector.MAX_FLAWS) {
          throw new IllegalArgumentException(
              "more than " + FlawInjector.MAX_FLAWS + " blocks; name fewer");
        }
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(file + " line " + number + ": " + e.getMessage(), e);
      }
    }
  }
}
