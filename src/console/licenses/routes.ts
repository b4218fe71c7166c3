import { Hono } from 'hono';
import { type License, licenseById, requireNotDeleted } from '../../registry/licenses/license.ts';
import { licenseListing, seatListing } from '../../registry/reports/licenses.ts';
import { allow } from '../access/permissions.ts';
import { addActions, type Subject } from '../actions.tsx';
import { chosenScope, type Env, idIn, type Routes, requireVisible, scopeFor } from '../context.ts';
import { sendList } from '../downloads.ts';
import { licenseActions } from './actions.tsx';
import { licenseFilterIn, showLicenses } from './list.tsx';
import { newLicense } from './new-form.tsx';
import { showLicense } from './page.tsx';
import { licensePath } from './parts.tsx';

const license: Subject<License> = {
  need: 'support',
  load: (c) => requireVisible(c, licenseById(c.var.registry.db, idIn(c.req.param('id')))),
  scope: (c, license) => scopeFor(c, requireNotDeleted(license).provider),
  home: (license) => [license.key, licensePath(license)],
};

export const licenseRoutes: Routes = new Hono<Env>()
  .get('/', allow('viewer'), showLicenses)
  .get('/download', allow('viewer'), async (c) => {
    const filter = await licenseFilterIn(c);
    return sendList(c, 'licenses', await licenseListing(c.var.registry, filter), filter);
  })
  .get('/:id{[0-9]+}', allow('viewer'), (c) => showLicense(c, license.load(c)))
  .get('/:id/download', allow('viewer'), (c) => sendList(c, 'seats', seatListing(license.load(c))));
addActions(
  licenseRoutes,
  '',
  { need: 'support', load: () => undefined, scope: chosenScope, home: () => ['Licences', '/admin/licenses'] },
  { new: newLicense },
);
addActions(licenseRoutes, '/:id', license, licenseActions);
