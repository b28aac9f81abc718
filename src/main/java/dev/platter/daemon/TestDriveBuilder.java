package dev.platter.daemon;

import dev.platter.crash.record.RecordFolder;
import dev.platter.crash.record.Recorder;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.NewDrive;
import dev.platter.drive.format.FormatTime;
import dev.platter.input.Checks;
import dev.platter.iscsi.IscsiOptions;
import dev.platter.iscsi.Portal;
import dev.platter.model.report.ReportedDrive;
import dev.platter.runtime.Ticker;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Describes a {@link TestDrive}. The defaults are those of platter create, except that the seed is
 * fixed.
 */
public final class TestDriveBuilder {
  private final Path folder;
  private final NewDrive drive = new NewDrive();
  private String name = "disk.img";
  private @Nullable Long seed;
  private boolean adopts;
  private Duration formatTime = Duration.ZERO;
  private boolean volatileCache = true;
  private boolean readOnly;
  private boolean realTiming;
  private @Nullable Path record;
  private IscsiOptions iscsi = IscsiOptions.OFF;

  TestDriveBuilder(Path folder) {
    this.folder = folder;
  }

  /** The name of the image in the folder; {@code disk.img} unless set. */
  public TestDriveBuilder name(String fileName) {
    name = fileName;
    return this;
  }

  /** A built-in model, or the path of a model file. */
  public TestDriveBuilder model(String nameOrFile) {
    drive.model = nameOrFile;
    drive.like = null;
    return this;
  }

  /**
   * The drive that a report of smartctl or hdparm describes, at its own size unless one is set
   * afterwards.
   */
  public TestDriveBuilder like(Path report) throws IOException {
    drive.like = ReportedDrive.read(report);
    return nativeSize();
  }

  /** Changes a key of the model, as platter create --set does. */
  public TestDriveBuilder set(String key, String value) {
    drive.settings.add(key + "=" + value);
    return this;
  }

  public TestDriveBuilder size(long bytes) {
    drive.bytes = bytes;
    return this;
  }

  /** The size of the real drive. */
  public TestDriveBuilder nativeSize() {
    drive.bytes = null;
    return this;
  }

  public TestDriveBuilder blockSize(int bytes) {
    drive.blockSize = bytes;
    return this;
  }

  /** 4096 makes a 512e drive. */
  public TestDriveBuilder physicalBlockSize(int bytes) {
    drive.physicalBlockSize = bytes;
    return this;
  }

  /** The bytes from LBA 0 to the start of the next physical block. */
  public TestDriveBuilder alignmentOffset(int bytes) {
    drive.alignmentOffset = bytes;
    return this;
  }

  public TestDriveBuilder protection(int type) {
    drive.protection = type;
    return this;
  }

  public TestDriveBuilder primaryDefects(int count) {
    drive.primaryDefects = count;
    return this;
  }

  public TestDriveBuilder spares(int count) {
    drive.spares = count;
    return this;
  }

  /** Decides the serial number and the primary defects. Unless set, it follows from the name. */
  public TestDriveBuilder seed(long value) {
    seed = value;
    return this;
  }

  public TestDriveBuilder lazyFill(boolean lazy) {
    drive.lazyFill = lazy;
    return this;
  }

  /** For a host-managed model, such as {@code zoned}. Zero open zones means no limit. */
  public TestDriveBuilder zones(long bytesEach, int conventional, int maxOpen) {
    drive.zoneBytes = bytesEach;
    drive.conventionalZones = conventional;
    drive.maxOpenZones = maxOpen;
    return this;
  }

  /** Whether commands take as long as the model's mechanism would need. */
  public TestDriveBuilder realTiming(boolean real) {
    realTiming = real;
    return this;
  }

  /** Takes the raw file that is there already, with its size and its data. */
  public TestDriveBuilder adopt() {
    adopts = true;
    return this;
  }

  /** The least that a format takes. */
  public TestDriveBuilder formatTime(Duration time) {
    formatTime = time;
    return this;
  }

  /** Whether a power cut loses the writes that were not flushed. It does unless set. */
  public TestDriveBuilder volatileCache(boolean loses) {
    volatileCache = loses;
    return this;
  }

  public TestDriveBuilder readOnly(boolean protects) {
    readOnly = protects;
    return this;
  }

  /** The daemon also serves its drives over iSCSI, on a free port of the loopback address. */
  public TestDriveBuilder iscsi() {
    iscsi = new IscsiOptions(List.of(Portal.parse("127.0.0.1:0")), null);
    return this;
  }

  /** The daemon records this drive's writes in a new folder, for a search of its crash states. */
  public TestDriveBuilder record(Path newFolder) {
    record = newFolder;
    return this;
  }

  /** Makes the drive, and serves it as target 0 of a new daemon. */
  public TestDrive start() throws IOException {
    Path image = create();
    return record == null
        ? TestDrive.serve(image, options(), iscsi, null)
        : RecordFolder.create(
            record,
            made ->
                TestDrive.serve(
                    image,
                    options(),
                    iscsi,
                    made.begin(made.copyIn(List.of(image)).size(), Recorder.USUAL_MAX_BYTES)));
  }

  /** Makes the drive, and plugs it in beside another, on the same socket. */
  public TestDrive startBeside(TestDrive other) throws IOException {
    Checks.require(
        iscsi.portals().isEmpty(), "iscsi() is for the first drive of a daemon, and holds for all");
    Checks.require(record == null, "record() is for a drive that has its daemon to itself");
    return other.attach(create(), options());
  }

  /** Makes the drive without serving it, and returns its image. */
  public Path create() throws IOException {
    Path image = folder.resolve(name);
    // Drives in one guest need serial numbers of their own. The seed of disk.img is 1.
    drive.seed = seed != null ? seed : 1L + name.hashCode() - "disk.img".hashCode();
    if (adopts) {
      drive.adopt(image);
    } else {
      drive.create(image);
    }
    return image;
  }

  private DriveOptions options() {
    return new DriveOptions(
        readOnly,
        FormatTime.of(formatTime),
        Ticker.SYSTEM,
        volatileCache,
        /* snapshot= */ false,
        realTiming);
  }
}
