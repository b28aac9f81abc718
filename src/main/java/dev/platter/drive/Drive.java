package dev.platter.drive;

import dev.platter.image.Image;
import dev.platter.image.ImageFiles;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The mechanism of one disk. Every change of state is durable before it takes effect. Transfers may
 * run in parallel; the caller keeps them within the capacity, and apart from a change of capacity
 * and from a running format.
 */
public final class Drive implements AutoCloseable {
  private final StateKeeper keeper;
  private final Medium medium;
  private final Surface surface;
  private final DriveOptions options;
  private volatile @Nullable FormatJob latestJob;
  private boolean closed;

  private Drive(StateKeeper keeper, Medium medium, DriveOptions options) {
    this.keeper = keeper;
    this.medium = medium;
    this.options = options;
    surface = new Surface(keeper, medium);
  }

  /** Makes a new image and its state folder; never overwrites either. */
  public static void create(Path path, Blueprint blueprint) throws IOException {
    StoredDrive stored = StoredDrive.fresh(blueprint);
    ImageFiles.create(path, blueprint.bytes(), stored.files(), Medium.sideFiles(stored.state()));
  }

  /** Takes ownership of an image. A plain raw file becomes a drive of the default model. */
  public static Drive open(Path path, DriveOptions options) throws IOException {
    StateFolder folder = new StateFolder(path);
    Medium medium = new Medium(Image.open(path, !options.readOnly()), folder, !options.readOnly());
    try {
      StoredDrive stored = StoredDrive.load(path);
      if (!folder.exists() && !options.readOnly()) {
        adopt(folder, stored);
      }
      medium.attach(stored.state());
      return new Drive(new StateKeeper(stored, folder, options.ticker()), medium, options);
    } catch (IOException e) {
      medium.close();
      throw e;
    }
  }

  public Model model() {
    return keeper.model;
  }

  /** Sixteen hex digits, of which the model may show fewer as its serial number. */
  public String identifier() {
    return keeper.state().serial();
  }

  public String serial() {
    return identifier().substring(0, model().number(Rule.SERIAL_LENGTH));
  }

  public Capacity capacity() {
    return keeper.state().capacity();
  }

  public Protection protection() {
    return keeper.state().protection();
  }

  public long maxBlocks(int blockSize) {
    return keeper.state().maxBlocks(blockSize);
  }

  public boolean isReadOnly() {
    return options.readOnly();
  }

  /** True from the start of a format until one succeeds. */
  public boolean isFormatCorrupt() {
    return keeper.state().formatCorrupt();
  }

  /** Null unless the latest format succeeded. */
  public @Nullable FormatRecord lastFormat() {
    return isFormatCorrupt() ? null : keeper.state().lastFormat();
  }

  public Duration poweredSinceFormat() {
    return Duration.ofSeconds(keeper.poweredSeconds());
  }

  /** A snapshot of the defect lists. */
  public DefectMap defects() {
    return keeper.map();
  }

  public Surface surface() {
    return surface;
  }

  public Damage damage() {
    return new Damage(keeper);
  }

  /** A saved settings page; empty if it was never saved. */
  public byte[] savedPage(int code) {
    return keeper.state().savedPage(code);
  }

  /** Makes every completed write durable. */
  public void flush() throws DriveException {
    medium.sync();
  }

  /** Sets the number of addressable blocks, keeping all data, and saves pages, in one step. */
  public void configure(long blocks, Map<Integer, byte[]> pagesToSave) throws DriveException {
    keeper.update(
        next -> {
          next.capacity = new Capacity(next.capacity.blockSize(), blocks);
          next.savePages(pagesToSave);
        });
  }

  /**
   * Begins a format, or refuses it with nothing destroyed. {@code onEnd} runs once, on the format's
   * thread.
   */
  public FormatJob format(FormatPlan plan, Consumer<FormatJob.Outcome> onEnd)
      throws DriveException {
    Reformat reformat = new Reformat(keeper, medium, plan);
    reformat.begin();
    Duration duration = options.formatTime().toFormat(model(), medium.image.size());
    FormatJob job = new FormatJob(medium.image, plan, reformat, options.ticker(), duration, onEnd);
    latestJob = job;
    job.start();
    return job;
  }

  /** Writes every block to a new raw file. */
  public void export(Path out) throws IOException {
    Export.write(medium, keeper.state(), out);
  }

  /** Cuts a running format short, flushes, and gives up the image. */
  @Override
  public synchronized void close() throws IOException {
    if (closed) {
      return;
    }
    closed = true;
    FormatJob job = latestJob;
    if (job != null) {
      job.cancel();
    }
    try (medium) {
      if (!isReadOnly()) {
        medium.sync();
        if (lastFormat() != null) {
          keeper.save(unchanged -> {});
        }
      }
    } catch (DriveException e) {
      throw new IOException(
          "cannot save the drive (" + e.getMessage() + "); check the host's disk", e);
    }
  }

  private static void adopt(StateFolder folder, StoredDrive stored) throws IOException {
    try {
      folder.create(stored.files(), Map.of());
    } catch (IOException e) {
      throw new IOException(
          "cannot create "
              + folder.path()
              + "; make room and allow writing there, or use --read-only",
          e);
    }
  }
}
