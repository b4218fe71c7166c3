const codes = (list: string): Set<string> => new Set(list.trim().split(/\s+/));

const ISO_639_1 = codes(`
  aa ab ae af ak am an ar as av ay az ba be bg bh bi bm bn bo br bs ca ce ch co cr cs cu cv cy da de dv dz ee el en
  eo es et eu fa ff fi fj fo fr fy ga gd gl gn gu gv ha he hi ho hr ht hu hy hz ia id ie ig ii ik io is it iu ja jv
  ka kg ki kj kk kl km kn ko kr ks ku kv kw ky la lb lg li ln lo lt lu lv mg mh mi mk ml mn mr ms mt my na nb nd ne
  ng nl nn no nr nv ny oc oj om or os pa pi pl ps pt qu rm rn ro ru rw sa sc sd se sg si sk sl sm sn so sq sr ss st
  su sv sw ta te tg th ti tk tl tn to tr ts tt tw ty ug uk ur uz ve vi vo wa wo xh yi yo za zh zu`);

const ISO_3166_1 = codes(`
  ad ae af ag ai al am ao aq ar as at au aw ax az ba bb bd be bf bg bh bi bj bl bm bn bo bq br bs bt bv bw by bz ca
  cc cd cf cg ch ci ck cl cm cn co cr cu cv cw cx cy cz de dj dk dm do dz ec ee eg eh er es et fi fj fk fm fo fr ga
  gb gd ge gf gg gh gi gl gm gn gp gq gr gs gt gu gw gy hk hm hn hr ht hu id ie il im in io iq ir is it je jm jo jp
  ke kg kh ki km kn kp kr kw ky kz la lb lc li lk lr ls lt lu lv ly ma mc md me mf mg mh mk ml mm mn mo mp mq mr ms
  mt mu mv mw mx my mz na nc ne nf ng ni nl no np nr nu nz om pa pe pf pg ph pk pl pm pn pr ps pt pw py qa re ro rs
  ru rw sa sb sc sd se sg sh si sj sk sl sm sn so sr ss st sv sx sy sz tc td tf tg th tj tk tl tm tn to tr tt tv tw
  tz ua ug um us uy uz va vc ve vg vi vn vu wf ws ye yt za zm zw`);

const LONGEST_TAG = 64;
/** Codes for "several", "undetermined" and the like. */
const NOT_A_LANGUAGE = ['mis', 'mul', 'und', 'zxx'];

/**
 * The stored form of a BCP 47 tag (`pt-br` for `pt_BR`), or undefined when it names no language. The specification
 * also takes a country's code for one.
 */
export function readLanguage(text: string): string | undefined {
  if (text.length > LONGEST_TAG) return undefined;
  const tag = text.toLowerCase().replaceAll('_', '-');
  const [code = '', ...rest] = tag.split('-');
  if (ISO_639_1.has(code) && rest.length === 0) return tag;
  if (ISO_3166_1.has(code) && rest.length <= 1 && rest.every((region) => ISO_3166_1.has(region))) return tag;
  try {
    const { language } = new Intl.Locale(tag);
    if (ISO_639_1.has(code)) return tag;
    const isReal = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' }).of(language);
    // BCP 47 has no three-letter code for a language that has one of two, such as deu for de.
    return isReal && !ISO_639_1.has(language) && !NOT_A_LANGUAGE.includes(code) ? tag : undefined;
  } catch {
    return undefined;
  }
}

/** From the most exact to the most general: `zh-hant-tw`, `zh-hant`, `zh`. */
export function fallbacksOf(tag: string): string[] {
  return tag.split('-').map((_, dropped, parts) => parts.slice(0, parts.length - dropped).join('-'));
}
