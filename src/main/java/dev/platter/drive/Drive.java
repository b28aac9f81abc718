package dev.platter.drive;

import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.drive.format.FormatEngine;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.HealthFile;
import dev.platter.drive.health.HostLogs;
import dev.platter.drive.health.SelfTests;
import dev.platter.drive.medium.Export;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.medium.MediumWatcher;
import dev.platter.drive.medium.SideFiles;
import dev.platter.drive.medium.WritePointers;
import dev.platter.drive.state.AtaSettings;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.store.DriveFiles;
import dev.platter.drive.store.StateStore;
import dev.platter.drive.store.StoredDrive;
import dev.platter.drive.surface.AtomicWrites;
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
  private final FormatEngine formats;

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
    formats =
        new FormatEngine(store, medium, options.ticker(), options.formatTime(), this::beforeSweep);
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
        SideFiles.of(stored.state()));
  }

  /** Takes ownership of an image. A plain raw file becomes a drive of the default model. */
  public static Drive open(Path path, DriveOptions options) throws IOException {
    return DriveOpener.open(path, options);
  }

  public Model model() {
    return store.model();
  }

  public DriveOptions options() {
    return options;
  }

  /** All that the drive remembers, as it is now. */
  public DriveState state() {
    return store.state();
  }

  /**
   * Changes that, in one durable step. The layout of the blocks is for the format engine to change.
   */
  public void save(Consumer<DriveState.Draft> change) throws DriveException {
    store.update(change);
  }

  public FormatEngine formats() {
    return formats;
  }

  public String serial() {
    return state().identity().serialNumber(model());
  }

  /** The NAA designator of the logical unit. */
  public byte[] worldWideName() {
    return state().identity().worldWideName(model());
  }

  /** Null unless the drive is host-managed. */
  public @Nullable Zones zones() {
    return zones;
  }

  public ActuatorRanges actuatorRanges() {
    return Mechanism.rangesOf(store);
  }

  /** As at power-on: with an empty cache, and the heads at the outer edge. */
  public Mechanism newMechanism() {
    return new Mechanism(store);
  }

  public HostLogs hostLogs() {
    return new HostLogs(store.folder());
  }

  /** It differs from that of the state while a part is hidden until the power goes. */
  public Capacity capacity() {
    return store.capacity();
  }

  public PhysicalBlocks physicalBlocks() {
    return defects().geometry().blocks();
  }

  public Ticker ticker() {
    return options.ticker();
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

  public DriveSummary summary() {
    return DriveSummary.of(model(), store.state(), store.defects(), /* served= */ true);
  }

  public boolean isReadOnly() {
    return options.readOnly();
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

  public AtomicWrites atomicWrites() {
    return new AtomicWrites(store, medium, surface);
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

  public MediumEditor editor() {
    return new MediumEditor(this);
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
    store.setTemporaryCapacity(new Capacity(capacity().blockSize(), blocks));
  }

  /** Sets the number of addressable blocks for good, in one step with the settings. */
  public void resize(long blocks, AtaSettings settings) throws DriveException {
    store.update(
        next -> {
          next.setBlocks(blocks);
          next.ata = settings;
        });
    store.setTemporaryCapacity(null);
  }

  /**
   * Drops all volatile state, and loses each block in the volatile cache with this probability.
   * Returns how many it lost. No format may be running.
   */
  public int losePower(double probability, long seed) throws DriveException {
    closeZones();
    store.setTemporaryCapacity(null);
    health.add(Health.Count.POWER_LOSSES, 1);
    selfTests.stop(SelfTests.Result.INTERRUPTED);
    int lost = surface.loseCachedWrites(probability, seed);
    if (lost > 0) {
      sync();
    }
    // What is left has outlived the cut.
    surface.writeBack(0, Long.MAX_VALUE);
    return lost;
  }

  private void closeZones() {
    if (zones != null) {
      zones.closeAll();
    }
  }

  private void beforeSweep() {
    medium.tellWatcher(MediumWatcher::sweepBegins);
    selfTests.stop(SelfTests.Result.PREEMPTED);
    health.forgetMediumErrors();
    closeZones();
    surface.writeBack(0, Long.MAX_VALUE);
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
    formats.cancel();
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
        medium.atomicJournal().dropLeftover();
        if (state().lastFormat() != null && !state().isFormatCorrupt()) {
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
