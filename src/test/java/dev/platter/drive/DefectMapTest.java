package dev.platter.drive;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

/** Holds the defect map against a walk over every sector of a small surface. */
class DefectMapTest {
  private static final Model MODEL =
      Models.parse("[assumed]\nname='small'\nheads=2\nzones=[131072, 100000, 65536]");
  private static final int BLOCKS = 1500;

  @Property(tries = 50, seed = "1")
  void blocksSlipPastPrimaryDefects(
      @ForAll long seed, @ForAll @IntRange(max = 300) int primaryDefects) {
    DriveState state = state(seed, primaryDefects, 0);
    DefectMap map = new DefectMap(MODEL, state);
    List<Spot> sound = new ArrayList<>();
    int tracksPerZone = 2 * map.geometry().cylindersPerZone();
    int[] trackBytes = {131072, 100000, 65536};
    for (int track = 0; track < 3 * tracksPerZone; track++) {
      for (int offset = 0; offset + 512 <= trackBytes[track / tracksPerZone]; offset += 512) {
        sound.add(new Spot(track / 2, track % 2, offset));
      }
    }
    sound.removeAll(state.primary());
    for (int lba = 0; lba < BLOCKS; lba++) {
      assertThat(map.homeOf(lba)).isEqualTo(sound.get(lba));
      assertThat(map.blockAt(sound.get(lba))).isEqualTo(lba);
    }
  }

  @Property(tries = 200, seed = "2")
  void eachReassignmentTakesOneSpareAndTheStoredListRebuildsTheMap(
      @ForAll long seed,
      @ForAll @IntRange(max = 30) int spares,
      @ForAll @Size(max = 40) List<@IntRange(max = 12) Integer> lbas) {
    DriveState state = state(seed, 100, spares);
    List<Long> moved = new ArrayList<>();
    for (long lba : lbas) {
      DefectMap map = new DefectMap(MODEL, state);
      assertThat(map.reassign(lba)).isEqualTo(moved.size() < spares);
      if (moved.size() < spares) {
        moved.add(lba);
      }
      state = state.edit(next -> next.grown = map.grownSpots());
    }
    DefectMap rebuilt = new DefectMap(MODEL, state);
    assertThat(rebuilt.grown().stream().map(DefectMap.Defect::lba).toList()).isEqualTo(moved);
    assertThat(rebuilt.sparesLeft()).isEqualTo(spares - moved.size());
    assertThat(state.grown()).doesNotHaveDuplicates().noneMatch(state.primary()::contains);

    DefectMap reformatted =
        new DefectMap(MODEL, state.edit(next -> next.capacity = new Capacity(4096, 125)));
    assertThat(reformatted.grownSpots()).isEqualTo(state.grown());
  }

  private static DriveState state(long seed, int primaryDefects, int spares) {
    return DriveState.fresh(
        new Blueprint("generic", BLOCKS * 512, 512, primaryDefects, spares, seed), MODEL);
  }
}
