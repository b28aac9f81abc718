package dev.platter.cli;

import dev.platter.cli.options.ImageAtRest;
import dev.platter.drive.Maintenance;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.Resize;
import dev.platter.drive.store.Notices;
import dev.platter.input.Sizes;
import dev.platter.input.Words;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter resize}. */
@Command(
    name = "resize",
    description = "Change the size of a drive, keeping its data and its defects.")
final class ResizeCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(
      index = "0",
      paramLabel = "IMAGE",
      description = "The drive's image, not being served.")
  Path image;

  @Parameters(
      index = "1",
      paramLabel = "SIZE",
      description = "The new size, such as 2G, or how much to add, such as +512M.")
  String size;

  @Option(
      names = "--shrink",
      description = "Allow a smaller size, which destroys the data beyond it.")
  boolean shrink;

  @Override
  public Integer call() throws IOException {
    boolean adds = size.startsWith("+");
    long bytes = Sizes.parse(adds ? size.substring(1) : size);
    List<String> notices = Notices.about(image);
    Resize resize = Maintenance.resize(image, before -> adds ? before + bytes : bytes, shrink);
    ImageAtRest.announce(notices, spec);
    Capacity capacity = resize.state().capacity();
    long blocks = resize.state().maxBlocks(capacity.blockSize());
    PrintWriter out = spec.commandLine().getOut();
    out.println("Resized " + image + ": " + InfoCommand.capacity(blocks, capacity.blockSize()));
    if (capacity.blocks() < blocks) {
      out.println(
          "A guest had limited it to " + capacity.blocks() + " blocks, and that limit stays");
    }
    if (resize.droppedDefects() > 0) {
      out.println(
          "Dropped "
              + Words.count(resize.droppedDefects(), "defect")
              + " that lay beyond its blocks");
    }
    return ExitCode.OK;
  }
}
