// The rules of docs/licenses.md once more, without any of the server's code.
const FREE = 3;

/** Each command returns whether it succeeds. One that does not has changed nothing. */
export class Model {
  licenses = [];
  users = [];
  /** The key of this one is the first provider's DEFAULT_LICENSEKEY. */
  shared;
  deviceId = 0;

  /** Days are written YYYY-MM-DD. */
  constructor(createsDefaults, today) {
    Object.assign(this, { createsDefaults, today });
  }

  inForce = (license) => license?.status === 'enabled' && (license.lastDay ?? this.today) >= this.today;
  holders = (license) => license.seats.filter(({ kind }) => kind !== 'vacated').map(({ user }) => user);
  hasRoom = (user, license) => this.holders(license).length < license.limit || this.holders(license).includes(user);
  seat = (user, license) => license.seats.find((seat) => seat.user === user);
  carries = (user, license) => [...user.devices.values()].includes(license);
  seatNumber = 0;

  defaultOf(user) {
    const shared =
      this.shared?.provider === user.provider && this.shared.status !== 'deleted' ? this.shared : undefined;
    return this.licenses.find(({ defaultOf }) => defaultOf === user) ?? shared;
  }

  featuresOf(user, device) {
    if (user.disabled) return 0;
    const [carried, fallback] = [user.devices.get(device), this.defaultOf(user)];
    if (this.inForce(carried)) return carried.features;
    return this.inForce(fallback) && this.hasRoom(user, fallback) ? fallback.features : FREE;
  }

  /** After each command: the defaults that a read would make, and the devices that carry nothing. */
  settle() {
    for (const user of this.users) {
      if (this.createsDefaults && !this.defaultOf(user)) this.newDefault(user);
      const bare = [...user.devices.keys()].filter((device) => !user.devices.get(device));
      if (bare.length === 0) continue;
      const current = this.defaultOf(user);
      this.put(user, bare, current && this.hasRoom(user, current) ? current : this.newDefault(user));
    }
  }

  add(terms) {
    this.licenses.push({ status: 'enabled', type: 'permanent', features: FREE, limit: 1, seats: [], ...terms });
    return this.licenses.at(-1);
  }

  newDefault(user, terms) {
    for (const license of this.licenses) if (license.defaultOf === user) license.defaultOf = undefined;
    return this.add({ provider: user.provider, owner: user, defaultOf: user, ...terms });
  }

  setSeat(user, license, kind) {
    if (kind && this.holders(license).includes(user)) this.seat(user, license).kind = kind;
    else {
      license.seats = license.seats.filter((seat) => seat.user !== user);
      if (kind) license.seats.push({ user, kind, number: ++this.seatNumber });
    }
  }

  put(user, devices, license, emptied) {
    for (const device of devices) license ? user.devices.set(device, license) : user.devices.delete(device);
    for (const other of this.licenses) {
      if (this.seat(user, other)?.kind === 'device' && !this.carries(user, other)) this.setSeat(user, other, emptied);
    }
    if (license && devices.length > 0 && !this.holders(license).includes(user)) this.setSeat(user, license, 'device');
  }

  endSeat(user, license) {
    const devices = [...user.devices.keys()].filter((device) => user.devices.get(device) === license);
    for (const device of devices) user.devices.set(device, undefined);
    this.setSeat(user, license, undefined);
    return devices;
  }

  replaceDefault(user, former, terms) {
    const devices = former ? this.endSeat(user, former) : [];
    const license = this.newDefault(user, terms);
    this.put(user, devices, license);
    return license;
  }

  buy(terms, user) {
    if (user?.disabled) return false;
    this.add({ ...terms, owner: user, defaultOf: user && !this.defaultOf(user) ? user : undefined });
    return true;
  }

  addDevice(user) {
    if (user.disabled) return false;
    const device = ++this.deviceId;
    const seats = this.licenses
      .filter((license) => this.seat(user, license) && this.hasRoom(user, license))
      .sort((a, b) => this.seat(user, b).number - this.seat(user, a).number);
    const fallback = this.defaultOf(user);
    if (fallback && this.hasRoom(user, fallback)) seats.push(fallback);
    const paid = seats.filter(({ features }) => (features | FREE) !== FREE);
    user.devices.set(device, undefined);
    if (seats.length > 0) this.put(user, [device], paid.find(this.inForce) ?? paid[0] ?? seats[0]);
    return true;
  }

  assign(user, license, devices, reserve) {
    const isAllowed = !user.disabled && (license.provider === user.provider || license.owner === user);
    if (!isAllowed || !this.inForce(license) || !this.hasRoom(user, license) || !(devices.length > 0 || reserve))
      return false;
    this.put(user, devices, license);
    if (reserve) this.setSeat(user, license, 'reserved');
    return true;
  }

  withdraw(user, license) {
    const areTied = license.provider === user.provider || license.owner === user || this.seat(user, license);
    if (license.status === 'deleted' || !areTied) return false;
    if (license === this.defaultOf(user) && this.carries(user, license)) this.setSeat(user, license, 'device');
    else this.endSeat(user, license);
    return true;
  }

  shrink(license, force) {
    const isFull = this.holders(license).length === license.limit;
    if (license.status === 'deleted' || license.limit === 1 || (isFull && !force)) return false;
    if (isFull) this.endSeat(this.holders(license)[0], license);
    if (force) license.seats = license.seats.filter(({ kind }) => kind !== 'vacated');
    license.limit--;
    return true;
  }

  delete(license) {
    if (license.status === 'deleted') return false;
    for (const { user } of license.seats) this.endSeat(user, license);
    Object.assign(license, { status: 'deleted', defaultOf: undefined });
    return true;
  }

  changeDefault(user, added, removed) {
    let license = this.defaultOf(user) ?? this.newDefault(user);
    if (license.provider !== user.provider || license === this.shared) {
      if (!this.inForce(license) || (license.provider !== user.provider && license.type !== 'permanent')) return false;
      const { features, lastDay } = license;
      license = this.replaceDefault(user, license, this.hasRoom(user, license) ? { features, lastDay } : {});
    }
    if (added && license.status !== 'enabled') return false;
    license.features = (license.features | added) & ~removed;
    return true;
  }

  move(user, provider, switchLicense) {
    const former = this.defaultOf(user);
    user.provider = provider;
    if (switchLicense) this.replaceDefault(user, former);
    return true;
  }

  remove(user, deleteLicenses) {
    for (const license of this.licenses) this.endSeat(user, license);
    this.users = this.users.filter((other) => other !== user);
    for (const license of this.licenses.filter(({ owner }) => owner === user)) {
      if (deleteLicenses && license.provider === user.provider && license !== this.shared) this.delete(license);
      Object.assign(license, { owner: undefined, defaultOf: undefined });
    }
    return true;
  }
}
