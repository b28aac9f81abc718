package dev.platter.drive;

import dev.platter.drive.DriveException.Reason;
import dev.platter.image.Image;
import dev.platter.image.ImageFiles;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The mechanism of one disk. Every change of state is durable before it takes effect. Transfers may
 * run in parallel; the caller keeps them within the capacity, and apart from changes of state and
 * from a running format.
 */
public final class Drive implements AutoCloseable {
  private final Image image;
  private final StateFolder folder;
  private final Model model;
  private final DriveOptions options;
  private volatile DriveState state;
  private volatile @Nullable FormatJob lastFormat;
  private boolean closed;

  private Drive(Image image, StateFolder folder, StoredDrive stored, DriveOptions options) {
    this.image = image;
    this.folder = folder;
    this.options = options;
    model = stored.model();
    state = stored.state();
  }

  /** Makes a new image and its state folder; never overwrites either. */
  public static void create(Path path, Blueprint blueprint) throws IOException {
    ImageFiles.create(path, blueprint.bytes(), StoredDrive.fresh(blueprint).files());
  }

  /** Takes ownership of an image. A plain raw file becomes a drive of the default model. */
  public static Drive open(Path path, DriveOptions options) throws IOException {
    Image image = Image.open(path, !options.readOnly());
    try {
      StoredDrive stored = StoredDrive.load(path);
      StateFolder folder = new StateFolder(path);
      if (!folder.exists() && !options.readOnly()) {
        adopt(folder, stored);
      }
      return new Drive(image, folder, stored, options);
    } catch (IOException e) {
      image.close();
      throw e;
    }
  }

  public Model model() {
    return model;
  }

  /** Sixteen hex digits. */
  public String serial() {
    return state.serial();
  }

  public Capacity capacity() {
    return state.capacity();
  }

  public long maxBlocks(int blockSize) {
    return state.maxBlocks(blockSize);
  }

  public boolean isReadOnly() {
    return options.readOnly();
  }

  /** True from the start of a format until one succeeds. */
  public boolean isFormatCorrupt() {
    return state.formatCorrupt();
  }

  /** A snapshot of the defect lists. */
  public DefectMap defects() {
    return new DefectMap(model, state);
  }

  /** A saved settings page; empty if it was never saved. */
  public byte[] savedPage(int code) {
    return HexFormat.of().parseHex(state.savedPages().getOrDefault(pageKey(code), ""));
  }

  public void read(long lba, int blocks, Payload target) throws DriveException {
    int blockSize = capacity().blockSize();
    try {
      image.read(lba * blockSize, blocks * blockSize, target, Payload::put);
    } catch (IOException e) {
      throw new DriveException(Reason.READ_FAILED, String.valueOf(e.getMessage()));
    }
  }

  public void write(long lba, int blocks, Payload source) throws DriveException {
    int blockSize = capacity().blockSize();
    try {
      image.write(lba * blockSize, blocks * blockSize, source, Payload::get);
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  /** Makes every completed write durable. */
  public void flush() throws DriveException {
    try {
      image.sync();
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  /** Sets the number of addressable blocks, keeping all data, and saves pages, in one step. */
  public void configure(long blocks, Map<Integer, byte[]> pagesToSave) throws DriveException {
    Map<String, String> pages = new HashMap<>(state.savedPages());
    pagesToSave.forEach((code, page) -> pages.put(pageKey(code), HexFormat.of().formatHex(page)));
    commit(state.withCapacity(new Capacity(capacity().blockSize(), blocks)).withSavedPages(pages));
  }

  /** Moves blocks, with their data, to spares until none is left. Returns how many it moved. */
  public int reassign(long[] lbas) throws DriveException {
    DefectMap map = defects();
    int done = 0;
    while (done < lbas.length && map.reassign(lbas[done])) {
      done++;
    }
    commit(state.withGrown(map.grownSpots()));
    return done;
  }

  /**
   * Begins a format, or refuses it with nothing destroyed. {@code onEnd} runs once, on the format's
   * thread.
   */
  public FormatJob format(FormatPlan plan, Consumer<FormatJob.Outcome> onEnd)
      throws DriveException {
    DriveState formatted = stateAfter(plan);
    if (!plan.writesZeros()) {
      try {
        image.reserve(plan.capacity().bytes());
      } catch (IOException e) {
        throw DriveException.ofWrite(e);
      }
    }
    commit(state.withFormatCorrupt(true));
    FormatJob job =
        new FormatJob(
            image,
            state.bytes(),
            plan,
            options.ticker(),
            options.formatTime().toFormat(model, state.bytes()),
            () -> commit(formatted),
            onEnd);
    lastFormat = job;
    job.start();
    return job;
  }

  /** Cuts a running format short, flushes, and gives up the image. */
  @Override
  public synchronized void close() throws IOException {
    if (closed) {
      return;
    }
    closed = true;
    FormatJob job = lastFormat;
    if (job != null) {
      job.cancel();
    }
    try (image) {
      image.sync();
    }
  }

  private DriveState stateAfter(FormatPlan plan) throws DriveException {
    DriveState resized = state.withCapacity(plan.capacity()).withFormatCorrupt(false);
    DefectMap map =
        new DefectMap(model, plan.discardGrown() ? resized.withGrown(List.of()) : resized);
    boolean fits = map.isComplete();
    for (Spot spot : plan.defects()) {
      fits = fits && map.add(spot);
    }
    List<Spot> grown = map.grownSpots();
    if (!fits || grown.size() > Blueprint.MAX_DEFECTS) {
      throw new DriveException(Reason.NO_SPARES, "the defect list needs more spares than exist");
    }
    return resized.withGrown(grown);
  }

  private void commit(DriveState changed) throws DriveException {
    if (changed.equals(state)) {
      return;
    }
    try {
      StoredDrive.save(folder, changed);
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
    state = changed;
  }

  private static void adopt(StateFolder folder, StoredDrive stored) throws IOException {
    try {
      folder.create(stored.files());
    } catch (IOException e) {
      throw new IOException(
          "cannot create "
              + folder.path()
              + "; make room and allow writing there, or use --read-only",
          e);
    }
  }

  private static String pageKey(int code) {
    return HexFormat.of().toHexDigits((byte) code);
  }
}
