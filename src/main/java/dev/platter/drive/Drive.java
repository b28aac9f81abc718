package dev.platter.drive;

import dev.platter.image.Image;
import dev.platter.image.ImageFiles;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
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
  private final Health health;
  private final SelfTests selfTests;
  private volatile FormatJob.Overseer overseer = progress -> FormatJob.Overseer.Verdict.GO_ON;
  private volatile @Nullable Capacity temporaryCapacity;
  private volatile @Nullable FormatJob latestJob;
  private boolean closed;

  private Drive(StateKeeper keeper, Medium medium, HealthLog log, DriveOptions options) {
    this.keeper = keeper;
    this.medium = medium;
    this.options = options;
    health = new Health(keeper, log, options);
    keeper.onChange(health::forgetRepaired);
    selfTests = new SelfTests(keeper, health, options.ticker(), formatTime());
    surface = new Surface(keeper, medium, health, options.volatileCache());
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
      AtomicJournal.replay(folder, medium, stored.state(), !options.readOnly());
      if (!options.readOnly()) {
        stored.migrate(folder);
      }
      return new Drive(
          new StateKeeper(stored, folder, options.ticker()), medium, stored.health(), options);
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
    Capacity temporary = temporaryCapacity;
    return temporary == null ? keeper.state().capacity() : temporary;
  }

  /** The capacity that the drive will have after a power cycle. */
  public Capacity savedCapacity() {
    return keeper.state().capacity();
  }

  public Ticker ticker() {
    return options.ticker();
  }

  /** The least time that a format takes. */
  public Duration formatTime() {
    return options.formatTime().toFormat(model(), medium.image.size());
  }

  public Health health() {
    return health;
  }

  public SelfTests selfTests() {
    return selfTests;
  }

  public Allocation allocation() {
    return new Allocation(keeper, medium, surface);
  }

  public int spares() {
    return keeper.state().spares();
  }

  public AtaSettings ataSettings() {
    return keeper.state().ata();
  }

  public void save(AtaSettings settings) throws DriveException {
    keeper.update(next -> next.ata = settings);
  }

  public Registrations registrations() {
    return keeper.state().registrations();
  }

  public void save(Registrations registrations) throws DriveException {
    keeper.update(next -> next.registrations = registrations);
  }

  /** The sanitize operation that is running, was cut short or has failed. */
  public @Nullable Erasure erasure() {
    return keeper.state().erasure();
  }

  public DriveSummary summary() {
    return DriveSummary.of(model(), keeper.state(), keeper.map(), /* served= */ true);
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
    return new Damage(keeper, surface);
  }

  /** A saved settings page; empty if it was never saved. */
  public byte[] savedPage(int code) {
    return keeper.state().savedPage(code);
  }

  /** Makes every completed write durable. */
  public void flush() throws DriveException {
    surface.settle(0, Long.MAX_VALUE);
    sync();
  }

  /** Makes durable what is not in the volatile cache. */
  public void sync() throws DriveException {
    medium.sync();
  }

  /** Sets the number of addressable blocks until the next loss of power. */
  public void resizeTemporarily(long blocks) {
    temporaryCapacity = new Capacity(capacity().blockSize(), blocks);
  }

  /** Sets the number of addressable blocks for good, in one step with the settings. */
  public void resize(long blocks, AtaSettings settings) throws DriveException {
    keeper.update(
        next -> {
          next.capacity = new Capacity(next.capacity.blockSize(), blocks);
          next.ata = settings;
        });
    temporaryCapacity = null;
  }

  /**
   * Forgets what needs power, and loses each block in the volatile cache with this probability.
   * Returns how many it lost. No format may be running.
   */
  public int losePower(double probability, long seed) throws DriveException {
    temporaryCapacity = null;
    selfTests.stop(SelfTests.Result.INTERRUPTED);
    int lost = surface.loseCachedWrites(probability, seed);
    if (lost > 0) {
      sync();
    }
    return lost;
  }

  public void setOverseer(FormatJob.Overseer next) {
    overseer = next;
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
    return start(reformat, onEnd);
  }

  /** Like {@link #format}. It also takes up an operation that was cut short, from its start. */
  public FormatJob sanitize(Erasure erasure, Consumer<FormatJob.Outcome> onEnd)
      throws DriveException {
    Sanitization sanitization = new Sanitization(keeper, medium, erasure);
    sanitization.begin();
    return start(sanitization, onEnd);
  }

  public void abandonErasure() throws DriveException {
    Sanitization.abandon(keeper, medium);
  }

  private FormatJob start(Sweep sweep, Consumer<FormatJob.Outcome> onEnd) {
    selfTests.stop(SelfTests.Result.ABORTED);
    surface.settle(0, Long.MAX_VALUE);
    FormatJob job = new FormatJob(medium.image, sweep, overseer, ticker(), formatTime(), onEnd);
    latestJob = job;
    job.start();
    return job;
  }

  /** Writes every block to a new raw file. */
  public void export(Path out) throws IOException {
    export(out, bytesDone -> {});
  }

  public void export(Path out, LongConsumer bytesDone) throws IOException {
    Export.write(medium, keeper.state(), out, bytesDone);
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
        selfTests.stop(SelfTests.Result.INTERRUPTED);
        health.save();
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
