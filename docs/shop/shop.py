"""A shop that sells one thing: a year of Professional. Idempotency keys make it safe to run a purchase again."""
import datetime, hashlib, time, urllib.request
import xml.etree.ElementTree as ET


class Shop:
    def __init__(self, url, salt):
        self.url, self.salt = url, salt

    def buy(self, order, username, ordered_on):
        self.call("createlicense", username=username, productname="client", type="yearly", featurevalue="professional",
                  validuntil=year_after(ordered_on), licensereference=order, idempotencykey=f"{order}/license")
        self.call("assignlicensetoclient", username=username, licensereference=order, reserve=True,
                  idempotencykey=f"{order}/seat")

    def renew(self, order, paid_on):
        self.call("setlicensevaliduntil", licensereference=order, validuntil=year_after(paid_on))

    def call(self, command, **tags):
        request = ET.Element("teamdrive")
        for tag, value in {"command": command, **tags}.items():
            ET.SubElement(request, tag).text = str(value)
        body = ET.tostring(request, encoding="utf-8")
        url = f"{self.url}?checksum={hashlib.md5(body + self.salt.encode()).hexdigest()}"
        for pause in (0.05, 0.1, 0.2, 0):
            try:
                with urllib.request.urlopen(url, body, timeout=30) as response:
                    reply = ET.parse(response).getroot()
            except OSError:  # no answer, or HTTP 502 or 503
                time.sleep(pause)
                continue
            if reply.find("exception") is not None:
                raise RuntimeError(reply.findtext("exception/message"))
            return reply
        raise ConnectionError(f"{command} got no answer")


def year_after(day):
    return (day + datetime.timedelta(days=365)).strftime("%m/%d/%Y")
