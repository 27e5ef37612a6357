/** Finds the signs of whatever has changed in a second. */
import { formatPrefix, parsePrefix } from '../../../formats/bgp/address.js';
import { enclosing } from '../../../formats/bgp/prefix-index.js';
import { isInvalid } from '../../../sources/rpki/set.js';
import type { ListedPrefix } from '../network.js';
import { badFile, feedDown, sessionDown } from './kinds/down.js';
import { overLimit } from './kinds/leak.js';
import { CHANGE_STANDS, isUndone, roaChange } from './kinds/roa-change.js';
import { rpkiInvalid } from './kinds/rpki-invalid.js';
import { isLost, visibility } from './kinds/visibility.js';
import { routeSigns } from './route-signs.js';
import { type Scene, subjects } from './scene.js';
import { causeOf, type Sign } from './sign.js';
import { whySilent } from './silence.js';
import type { Slot } from './tables.js';

export class Judge {
  /** The prefixes of each customer that has a limit. */
  private readonly sent = new Map<number, Set<Slot>>();

  constructor(private readonly scene: Scene) {}

  /** Prefixes come first, since customers and ROAs are judged by them. */
  second(show: (subject: string, signs: Sign[]) => void): void {
    const { scene } = this;
    const dirty = scene.takeDirty();
    if (dirty.length === 0) return;
    const others = new Set(dirty.filter((subject) => subject.includes(' ')));
    for (const subject of dirty) {
      if (others.has(subject)) continue;
      const slot = scene.slots.get(subject);
      show(subject, slot ? this.ofSlot(slot, others) : []);
    }
    for (const subject of [...others].sort()) show(subject, this.ofOther(subject));
  }

  private readonly silence = (sign: Sign, about: Parameters<typeof whySilent>[3] = {}): Sign => {
    sign.heldBack ??= whySilent(sign, this.scene.space.network.ignore, this.scene.time, about);
    return sign;
  };

  private ofSlot(slot: Slot, others: Set<string>): Sign[] {
    const { scene } = this;
    const { senders, isInvalid: wasInvalid } = slot;
    const signs = routeSigns(slot, { space: scene.space, roas: scene.roas, silence: this.silence });
    if (slot.isExpected) signs.push(...this.ofSight(slot, slot.listed as ListedPrefix, signs));
    if (slot.isInvalid !== wasInvalid) this.blameRoas(slot);
    for (const asn of senders) this.sent.get(asn)?.delete(slot);
    for (const asn of slot.senders) this.sent.set(asn, (this.sent.get(asn) ?? new Set<Slot>()).add(slot));
    for (const asn of [...senders, ...slot.senders]) others.add(subjects.customer(asn));
    if (slot.sight && (slot.sight.holders.size > slot.sight.have || slot.sight.state !== 'seen'))
      scene.thinned.add(slot);
    else scene.thinned.delete(slot);
    if (slot.routes.size === 0 && !slot.sight) scene.slots.delete(slot.prefix.text);
    return signs;
  }

  /** A prefix that is dropped for being invalid keeps that alert open, and raises no second one. */
  private ofSight(slot: Slot, listed: ListedPrefix, signs: Sign[]): Sign[] {
    const { audience, time, roas } = this.scene;
    const lost = isLost(slot, listed, audience, time);
    const { sight, prefix, origin } = slot;
    if (!sight) return [];
    if (!lost) {
      sight.state = 'seen';
      return [];
    }
    const unseen = this.silence(visibility(listed, sight, origin), slot);
    const mayBeInvalid = roas && sight.state !== 'lost' && origin !== null && isInvalid(roas.state(prefix, origin));
    const invalid = mayBeInvalid && this.silence(rpkiInvalid(prefix, listed, origin, roas), slot);
    sight.state = invalid && !invalid.heldBack ? 'invalid' : 'lost';
    if (!invalid || invalid.heldBack) return [unseen];
    slot.isInvalid = true;
    unseen.heldBack = 'The rpki_invalid alert tells of it.';
    const shown = signs.find((sign) => causeOf(sign) === causeOf(invalid));
    if (shown) shown.minPeers = 0;
    return shown ? [unseen] : [unseen, { ...invalid, prefix: prefix.text }];
  }

  private blameRoas({ prefix }: Slot): void {
    const { roaChanges, time } = this.scene;
    for (let length = prefix.length; length >= 0 && roaChanges.size > 0; length--) {
      const change = roaChanges.get(formatPrefix(enclosing(prefix, length)[0]));
      if (change?.time === time) change.turnsRoute = true;
    }
  }

  private ofOther(subject: string): Sign[] {
    const { peers, troubles, mistake, space } = this.scene;
    const { thresholds } = space.network;
    const type = subject.slice(0, subject.indexOf(' '));
    const name = subject.slice(type.length + 1);
    if (type === 'roa') return this.ofRoa(name);
    if (type === 'customer') return this.ofCustomer(Number(name));
    if (type === 'file') return mistake === undefined ? [] : [badFile(mistake)];
    const [peer, trouble] = [peers.get(name), troubles.get(name)];
    const sign =
      (type === 'session' && peer && sessionDown(peer, thresholds)) ||
      (type === 'feed' && trouble && feedDown(name, trouble, thresholds));
    return sign ? [this.silence(sign)] : [];
  }

  private ofCustomer(asn: number): Sign[] {
    const { limits, network } = this.scene.space;
    const [limit, count] = [limits.get(asn), this.sent.get(asn)?.size ?? 0];
    if (limit === undefined) return [];
    return overLimit(asn, count, limit).map((sign) => this.silence({ ...sign, after: network.thresholds.after }));
  }

  private ofRoa(text: string): Sign[] {
    const { roaChanges, space, time } = this.scene;
    const change = roaChanges.get(text);
    const prefix = parsePrefix(text);
    const listed = space.nearest(prefix);
    if (change && listed && !isUndone(change) && time < change.time + CHANGE_STANDS)
      return [this.silence(roaChange(text, listed, change), { prefix, listed })];
    roaChanges.delete(text);
    return [];
  }
}
