package dev.platter.drive;

import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.Heads;
import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.drive.format.Depopulation;
import dev.platter.drive.format.FormatJob;
import dev.platter.drive.format.FormatOperation;
import dev.platter.drive.format.FormatPlan;
import dev.platter.drive.format.SanitizeOperation;
import dev.platter.drive.format.Sweep;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.HealthFile;
import dev.platter.drive.health.HostLogs;
import dev.platter.drive.health.SelfTests;
import dev.platter.drive.medium.Export;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.medium.WritePointers;
import dev.platter.drive.state.AtaSettings;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.DriveFiles;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.state.FormatRecord;
import dev.platter.drive.state.Notices;
import dev.platter.drive.state.Protection;
import dev.platter.drive.state.Registrations;
import dev.platter.drive.state.SanitizeRecord;
import dev.platter.drive.state.StateStore;
import dev.platter.drive.state.StoredDrive;
import dev.platter.drive.surface.FlawInjector;
import dev.platter.drive.surface.Provisioning;
import dev.platter.drive.surface.Repairs;
import dev.platter.drive.surface.Surface;
import dev.platter.drive.timing.ActuatorRanges;
import dev.platter.drive.timing.Mechanism;
import dev.platter.drive.zone.Zones;
import dev.platter.image.ImageFiles;
import dev.platter.image.StateFolder;
import dev.platter.model.Model;
import dev.platter.runtime.Ticker;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One disk: its medium, defects, health and formats. Every change of state is durable before it
 * takes effect. Transfers may run in parallel; the caller keeps them within the capacity, and apart
 * from a change of capacity and from a running format.
 */
public final class Drive implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Drive.class);

  private final StateStore store;
  private final Medium medium;
  private final Surface surface;
  private final DriveOptions options;
  private final Health health;
  private final SelfTests selfTests;
  private final @Nullable Zones zones;
  private volatile FormatJob.ProgressHook progressHook =
      progress -> FormatJob.ProgressHook.Verdict.GO_ON;
  private volatile @Nullable Capacity temporaryCapacity;
  private volatile @Nullable FormatJob latestJob;
  private boolean closed;

  Drive(
      StoredDrive stored, DriveFiles files, HealthFile logs, Medium medium, DriveOptions options) {
    store = new StateStore(stored, files, options.ticker());
    this.medium = medium;
    this.options = options;
    health = new Health(store, logs, options.ticker(), options.readOnly());
    store.onChange(health::forgetRepaired);
    selfTests =
        new SelfTests(
            store,
            health,
            options.ticker(),
            options.formatTime().toTest(model(), medium.image().size()));
    surface = new Surface(store, medium, health, options.volatileCache());
    WritePointers pointers = medium.pointers();
    zones = pointers == null ? null : new Zones(store, medium, surface, pointers);
  }

  /** Makes a new image and its state folder; never overwrites either. */
  public static void create(Path path, DriveSpec spec) throws IOException {
    StoredDrive stored = StoredDrive.fresh(spec);
    StateFolder folder = StateFolder.beside(path);
    ImageFiles.create(
        path,
        spec.bytes(),
        folder,
        new DriveFiles(folder).filesFor(stored),
        Medium.sideFiles(stored.state()));
  }

  /** Takes ownership of an image. A plain raw file becomes a drive of the default model. */
  public static Drive open(Path path, DriveOptions options) throws IOException {
    return DriveOpener.open(path, options);
  }

  /** Whether a file has a state folder, and so is a drive already. */
  public static boolean hasState(Path image) throws IOException {
    return StateFolder.of(image).exists();
  }

  /** What the user should hear of before the drive of an image is used, a line for each thing. */
  public static List<String> noticesFor(Path image) throws IOException {
    return Notices.about(image);
  }

  public Model model() {
    return store.model();
  }

  public String serial() {
    return store.state().serialNumber(model());
  }

  /** The NAA designator of the logical unit. */
  public byte[] worldWideName() {
    return store.state().worldWideName(model());
  }

  public String revision() {
    return store.state().revisionOf(model());
  }

  /** That of microcode which is saved and not yet active; empty for none. */
  public String deferredRevision() {
    return store.state().deferredRevision();
  }

  /** Saves microcode, in place of any that is deferred. */
  public void saveMicrocode(String revision, boolean deferred) throws DriveException {
    store.update(
        next -> {
          next.revision = deferred ? next.revision : revision;
          next.deferredRevision = deferred ? revision : "";
        });
  }

  /** Null unless the drive is host-managed. */
  public @Nullable Zones zones() {
    return zones;
  }

  public Heads heads() {
    return store.state().heads();
  }

  /** What one head holds. */
  public long blocksOfAHead() {
    return Depopulation.bytesUnder(1, model(), store.state()) / capacity().blockSize();
  }

  public ActuatorRanges actuatorRanges() {
    return Mechanism.rangesOf(store);
  }

  /** As at power-on: with an empty cache, and the heads at the outer edge. */
  public Mechanism newMechanism() {
    return new Mechanism(store);
  }

  /** Whether transfers take as long as the mechanism would need. */
  public boolean hasRealTiming() {
    return options.realTiming();
  }

  public byte[] identifyingInformation() {
    return HexFormat.of().parseHex(store.state().identifier());
  }

  public void saveIdentifyingInformation(byte[] information) throws DriveException {
    store.update(next -> next.identifier = HexFormat.of().formatHex(information));
  }

  public HostLogs hostLogs() {
    return new HostLogs(store.folder());
  }

  public Capacity capacity() {
    Capacity temporary = temporaryCapacity;
    return temporary == null ? store.state().capacity() : temporary;
  }

  /** The capacity that the drive will have after a power cycle. */
  public Capacity savedCapacity() {
    return store.state().capacity();
  }

  /** How blocks of some size lie, or would lie, in the drive's physical blocks. */
  public PhysicalBlocks physicalBlocks(int blockSize) {
    return store.state().advancedFormat().blocksOf(blockSize);
  }

  public PhysicalBlocks physicalBlocks() {
    return defects().geometry().blocks();
  }

  /** What the format that left the drive corrupt was to make; null for a sound drive. */
  public @Nullable Capacity requestedCapacity() {
    return store.state().requested();
  }

  public Ticker ticker() {
    return options.ticker();
  }

  /** The minimum duration of a format. */
  public Duration formatTime() {
    return options.formatTime().toFormat(model(), medium.image().size());
  }

  public Health health() {
    return health;
  }

  public SelfTests selfTests() {
    return selfTests;
  }

  public Provisioning provisioning() {
    return new Provisioning(store, medium, surface);
  }

  public int spares() {
    return store.state().spares();
  }

  public AtaSettings ataSettings() {
    return store.state().ata();
  }

  public void save(AtaSettings settings) throws DriveException {
    store.update(next -> next.ata = settings);
  }

  public Registrations registrations() {
    return store.state().registrations();
  }

  public void save(Registrations registrations) throws DriveException {
    store.update(next -> next.registrations = registrations);
  }

  /**
   * The sanitize operation that is running, was interrupted or has failed; null if there is none.
   */
  public @Nullable SanitizeRecord erasure() {
    return store.state().erasure();
  }

  public DriveSummary summary() {
    return DriveSummary.of(model(), store.state(), store.defects(), /* served= */ true);
  }

  public Protection protection() {
    return store.state().protection();
  }

  public long maxBlocks(int blockSize) {
    return store.state().maxBlocks(blockSize);
  }

  public boolean isReadOnly() {
    return options.readOnly();
  }

  public boolean isSnapshot() {
    return options.snapshot() && !isReadOnly();
  }

  /** True from the start of a format until one succeeds. */
  public boolean isFormatCorrupt() {
    return store.state().formatCorrupt();
  }

  /** Null unless the latest format succeeded. */
  public @Nullable FormatRecord lastFormat() {
    return isFormatCorrupt() ? null : store.state().lastFormat();
  }

  public Duration poweredSinceFormat() {
    return Duration.ofSeconds(store.secondsSinceFormat());
  }

  /** The defect lists. A format replaces the map. */
  public DefectMap defects() {
    return store.defects().map();
  }

  public Surface surface() {
    return surface;
  }

  public Repairs repairs() {
    return new Repairs(store, medium, health, surface);
  }

  /** The flaws and bad blocks, to look at. */
  public DefectState defectState() {
    return store.defects();
  }

  public FlawInjector damage() {
    return new FlawInjector(store, surface);
  }

  /** A saved settings page; empty if it was never saved. */
  public byte[] savedPage(int code) {
    return store.state().savedPage(code);
  }

  /** Makes every completed write durable. */
  public void flush() throws DriveException {
    flush(0, Long.MAX_VALUE);
  }

  /** Makes the completed writes to some blocks durable. Other blocks stay in the volatile cache. */
  public void flush(long lba, long blocks) throws DriveException {
    surface.writeBack(lba, blocks);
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
    store.update(
        next -> {
          next.capacity = new Capacity(next.capacity.blockSize(), blocks);
          next.ata = settings;
        });
    temporaryCapacity = null;
  }

  /**
   * Drops all volatile state, and loses each block in the volatile cache with this probability.
   * Returns how many it lost. No format may be running.
   */
  public int losePower(double probability, long seed) throws DriveException {
    closeZones();
    temporaryCapacity = null;
    health.add(Health.Count.POWER_LOSSES, 1);
    selfTests.stop(SelfTests.Result.INTERRUPTED);
    int lost = surface.loseCachedWrites(probability, seed);
    if (lost > 0) {
      sync();
    }
    return lost;
  }

  public void setProgressHook(FormatJob.ProgressHook next) {
    progressHook = next;
  }

  /** Sets the number of addressable blocks, keeping all data, and saves pages, in one step. */
  public void configure(long blocks, Map<Integer, byte[]> pagesToSave) throws DriveException {
    store.update(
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
    FormatOperation operation = new FormatOperation(store, medium, plan);
    operation.begin();
    Duration fast = Duration.ofSeconds(model().format().fastFormatSeconds());
    boolean isFast = plan.has(FormatPlan.Option.FAST) && fast.compareTo(formatTime()) < 0;
    return start(operation, isFast ? fast : formatTime(), onEnd);
  }

  /** Like {@link #format}. It also takes up an operation that was cut short. */
  public FormatJob sanitize(SanitizeRecord erasure, Consumer<FormatJob.Outcome> onEnd)
      throws DriveException {
    SanitizeOperation operation = new SanitizeOperation(store, medium, erasure);
    operation.begin();
    return start(operation, formatTime(), onEnd);
  }

  /** The removal of a head, or {@link Heads#RESTORATION}, for {@link #depopulate}. */
  public Depopulation planDepopulation(int change, long blocks) {
    return new Depopulation(store, medium, change, blocks);
  }

  /** Like {@link #format}. */
  public FormatJob depopulate(Depopulation operation, Consumer<FormatJob.Outcome> onEnd)
      throws DriveException {
    operation.begin();
    return start(operation, formatTime(), onEnd);
  }

  public void exitSanitizeFailure(boolean keepsZones) throws DriveException {
    SanitizeOperation.abandon(store, medium, keepsZones);
  }

  private void closeZones() {
    if (zones != null) {
      zones.closeAll();
    }
  }

  private FormatJob start(Sweep sweep, Duration passTime, Consumer<FormatJob.Outcome> onEnd) {
    selfTests.stop(SelfTests.Result.PREEMPTED);
    health.forgetMediumErrors();
    closeZones();
    surface.writeBack(0, Long.MAX_VALUE);
    FormatJob job = new FormatJob(medium.image(), sweep, progressHook, ticker(), passTime, onEnd);
    latestJob = job;
    job.start();
    return job;
  }

  /** Writes every block to a new raw file. */
  public void export(Path out, LongConsumer bytesDone) throws IOException {
    Export.write(medium, store.state(), out, bytesDone);
  }

  /** Writes every block to a stream. */
  public void export(OutputStream out, LongConsumer bytesDone) throws IOException {
    Export.stream(medium, store.state(), out, bytesDone);
  }

  /** Cancels a running format, flushes, and unlocks the image. No transfer may be running. */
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
    StateFolder folder = store.folder();
    try (folder;
        medium) {
      if (!isReadOnly() && folder.isOrphaned()) {
        LOG.warn(
            "{} or its image was deleted while in use, so the drive's state is not saved",
            folder.path());
        medium.sync();
      } else if (!isReadOnly()) {
        selfTests.stop(SelfTests.Result.INTERRUPTED);
        health.save();
        medium.sync();
        if (lastFormat() != null) {
          store.saveTimeServed();
        }
      }
    } catch (DriveException e) {
      throw e.asFailureToSave();
    }
  }

  Medium medium() {
    return medium;
  }

  StateStore store() {
    return store;
  }
}
