package dev.platter.drive;

import dev.platter.image.ImageFiles;
import java.io.IOException;
import java.nio.file.Path;

/**
 * A drive as its files describe it.
 *
 * @param formatCorrupt a format has begun and not succeeded; on a served image it may still be
 *     running
 * @param patternPending unwritten blocks read as a pattern that the image file does not hold
 * @param sanitizing a sanitize operation has begun and not succeeded
 */
public record DriveSummary(
    String model,
    String vendor,
    String product,
    String serial,
    int blockSize,
    long blocks,
    long maxBlocks,
    boolean formatCorrupt,
    int primaryDefects,
    int grownDefects,
    int sparesLeft,
    boolean served,
    int protectionType,
    int protectionIntervalExponent,
    boolean lazyFill,
    boolean patternPending,
    int flaws,
    int retiredSectorsWithData,
    boolean sanitizing) {

  /** Needs no lock, since a daemon replaces the state atomically at each change. */
  public static DriveSummary of(Path image) throws IOException {
    boolean served = ImageFiles.isOwned(image);
    StoredDrive stored = StoredDrive.load(image);
    return of(
        stored.model(), stored.state(), new DefectMap(stored.model(), stored.state()), served);
  }

  static DriveSummary of(Model model, DriveState state, DefectMap map, boolean served) {
    Capacity capacity = state.capacity();
    return new DriveSummary(
        model.name(),
        model.text(Rule.VENDOR),
        model.text(Rule.PRODUCT),
        state.serial().substring(0, model.number(Rule.SERIAL_LENGTH)),
        capacity.blockSize(),
        capacity.blocks(),
        state.maxBlocks(capacity.blockSize()),
        state.formatCorrupt(),
        state.primary().size(),
        state.grown().size(),
        map.sparesLeft(),
        served,
        state.protection().type(),
        state.protection().exponent(),
        state.lazyFill(),
        !state.lazyPattern().isEmpty(),
        state.flaws().size(),
        state.remnants().size(),
        state.erasure() != null);
  }
}
