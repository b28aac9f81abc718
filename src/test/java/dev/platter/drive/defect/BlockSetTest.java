package dev.platter.drive.defect;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.TreeSet;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class BlockSetTest {
  @Property(tries = 20, seed = "1")
  void agreesWithATreeSet(@ForAll long seed) {
    Random random = new Random(seed);
    TreeSet<Long> expected =
        new TreeSet<>(random.longs(random.nextInt(900), 0, 3000).boxed().toList());
    BlockSet set = BlockSet.of(expected.stream().mapToLong(Long::longValue));
    for (int step = 0; step < 4000; step++) {
      // It grows, and then is emptied from one end.
      boolean adds = step < 1500;
      long lba = adds || expected.isEmpty() ? random.nextInt(3000) : expected.first();
      set = set.with(lba, adds);
      if (adds) {
        expected.add(lba);
      } else {
        expected.remove(lba);
      }
      long first = random.nextInt(3000);
      int count = random.nextInt(step % 2 == 0 ? 3 : 700);
      long[] inRange =
          expected.subSet(first, first + count).stream().mapToLong(Long::longValue).toArray();
      assertThat(set.within(first, count)).isEqualTo(inRange);
      assertThat(set.intersects(first, count)).isEqualTo(inRange.length > 0);
    }
  }
}
