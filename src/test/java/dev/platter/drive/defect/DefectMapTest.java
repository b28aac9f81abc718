package dev.platter.drive.defect;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.DriveIdentity;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.state.Protection;
import dev.platter.model.Model;
import dev.platter.model.StoredModels;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

/** Holds the defect map against a walk over every sector of a small surface. */
class DefectMapTest {
  private static final Model MODEL =
      StoredModels.parse(
          "[assumed]\nname='small'\nheads=2\nzones=[131072, 100000, 65536]".getBytes(UTF_8), 2);
  private static final int BLOCKS = 1500;

  @Property(tries = 50, seed = "1")
  void blocksSlipPastPrimaryDefects(
      @ForAll long seed, @ForAll @IntRange(max = 300) int primaryDefects) {
    DriveState state = state(primaryDefects, 0);
    DefectTables tables = factoryDefects(state, seed);
    DefectMap map = state.index(MODEL, tables).map();
    List<PhysicalAddress> sound = new ArrayList<>();
    int tracksPerZone = 2 * map.geometry().cylindersPerZone();
    int[] trackBytes = {131072, 100000, 65536};
    for (int track = 0; track < 3 * tracksPerZone; track++) {
      for (int offset = 0; offset + 512 <= trackBytes[track / tracksPerZone]; offset += 512) {
        sound.add(new PhysicalAddress(track / 2, track % 2, offset));
      }
    }
    sound.removeAll(tables.primary().stream().map(DefectExtent::start).toList());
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
    DriveState state = state(100, spares);
    DefectTables tables = factoryDefects(state, seed);
    List<Long> moved = new ArrayList<>();
    for (long lba : lbas) {
      DefectState defects = state.index(MODEL, tables);
      assertThat(defects.map().add(defects.defectAt(defects.map().spotOf(lba))))
          .isEqualTo(moved.size() < spares);
      if (moved.size() < spares) {
        moved.add(lba);
      }
      tables = defects.tables();
    }
    DefectMap rebuilt = state.index(MODEL, tables).map();
    assertThat(rebuilt.grown().stream().map(DefectMap.Defect::lba).toList()).isEqualTo(moved);
    assertThat(rebuilt.sparesLeft()).isEqualTo(spares - moved.size());
    assertThat(tables.grown()).doesNotHaveDuplicates().noneMatch(tables.primary()::contains);

    DefectMap reformatted =
        state
            .edit(next -> next.layOut(new Capacity(4096, 125), Protection.NONE, new byte[0], false))
            .index(MODEL, tables)
            .map();
    if (reformatted.isComplete()) {
      assertThat(reformatted.grownEntries()).isEqualTo(tables.grown());
    }
  }

  @Property(tries = 100, seed = "3")
  void changesOneByOneGiveWhatTheirTablesGive(@ForAll long seed) {
    Random random = new Random(seed);
    DriveState state = state(50, 40);
    DefectState live = state.index(MODEL, factoryDefects(state, seed));
    for (int step = 0; step < 100; step++) {
      long lba = random.nextInt(30);
      List<PhysicalAddress> spot = List.of(live.map().spotOf(lba));
      live.apply(
          switch (random.nextInt(live.map().sparesLeft() > 0 ? 5 : 4)) {
            case 0 -> DefectChange.ofFlaws(spot, List.of(new Flaw(spot.get(0), Flaw.Kind.WEAK)));
            case 1 -> DefectChange.ofFlaws(spot, List.of());
            case 2 -> DefectChange.ofBadBlocks(Map.of(lba, BadBlock.MARKED));
            case 3 -> DefectChange.ofReallocations(List.of(), List.of(), List.of(lba), List.of());
            default ->
                DefectChange.ofReallocations(
                    List.of(live.defectAt(spot.get(0))), List.of(), List.of(), List.of());
          });
    }

    DefectState rebuilt = state.index(MODEL, live.tables());
    assertThat(live.troubleIn(0, BLOCKS)).isEqualTo(rebuilt.troubleIn(0, BLOCKS));
    assertThat(live.map().grown()).isEqualTo(rebuilt.map().grown());
    assertThat(live.map().sparesLeft()).isEqualTo(40 - live.map().grownCount());
  }

  private static DriveState state(int primaryDefects, int spares) {
    return DriveState.fresh(
        new DriveSpec("generic", BLOCKS * 512, 512, primaryDefects, spares, 0),
        DriveIdentity.of(MODEL, new Random(0)));
  }

  private static DefectTables factoryDefects(DriveState state, long seed) {
    Geometry geometry = state.geometry(MODEL);
    return DefectTables.of(
        new Random(seed)
            .longs(0, BLOCKS + state.construction().factoryDefects())
            .distinct()
            .limit(state.construction().factoryDefects())
            .sorted()
            .mapToObj(geometry::spotOf)
            .map(DefectExtent::pointAt)
            .toList());
  }
}
