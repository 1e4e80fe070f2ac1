/** The values of the text columns. None holds a comma or a quote, so none needs quoting in CSV. */

const list = (words: string): readonly string[] => words.split(/,\s+/);

export const REGIONS = list('AFRICA, AMERICA, ASIA, EUROPE, OCEANIA');

/** Five for each region, in the order of the regions. */
export const NATIONS = list(`GHANA, KENYA, NAMIBIA, SENEGAL, TUNISIA, BRAZIL, CANADA, CHILE, MEXICO, URUGUAY,
  INDIA, JAPAN, MONGOLIA, NEPAL, THAILAND, FINLAND, FRANCE, GREECE, POLAND, PORTUGAL,
  AUSTRALIA, FIJI, NEW ZEALAND, SAMOA, TONGA`);

export const SEGMENTS = list('AUTOMOBILE, BUILDING, FURNITURE, HOUSEHOLD, MACHINERY');
export const PRIORITIES = list('1-URGENT, 2-HIGH, 3-MEDIUM, 4-NOT SPECIFIED, 5-LOW');
export const SHIP_MODES = list('AIR, BARGE, COURIER, MAIL, RAIL, SHIP, TRUCK');
export const INSTRUCTIONS = list('CALL AHEAD, KEEP UPRIGHT, LEAVE AT DOCK, NONE');
export const GRADES = list('BASIC, COMPACT, HEAVY, LIGHT, PREMIUM, PROMO');
export const FINISHES = list('CAST, COATED, FORGED, PAINTED, POLISHED');
export const METALS = list('BRASS, BRONZE, IRON, STEEL, ZINC');
export const SIZES = list('XS, SM, MED, LG, XL');
export const CONTAINERS = list('BAG, BARREL, BOX, CRATE, PALLET, REEL, TIN, TUBE');

export const PART_WORDS =
  list(`amber, axle, bearing, black, blue, bolt, bracket, cable, cam, chain, clamp, coil, collar,
  crank, flange, gasket, gear, green, grey, hinge, hook, latch, lever, nozzle, nut, pin, pipe, piston, pulley, red,
  rivet, rod, screw, seal, shaft, spring, valve, washer, wheel, white`);

export const REMARK_WORDS = list(`after, again, approved, arrived, before, bulk, buyer, called, cancelled, carrier,
  checked, claim, credit, customs, damaged, delayed, depot, driver, early, export, fragile, freight, held, inspected,
  invoice, late, loaded, missing, monthly, overdue, packed, paid, partial, quoted, refund, repeat, returned, rush,
  sample, sealed, seasonal, signed, spare, split, stock, urgent, weekly, weighed`);
