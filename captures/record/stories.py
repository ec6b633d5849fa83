"""What the host sends and the operator types in each sample. The screens are those of orders.bms."""
import time

from host import Step, Story
from stream import (BRIGHT, DARK, ERASE_WRITE, ERASE_WRITE_ALTERNATE, FSET, INSERT_CURSOR, NUMERIC, QUERY, READ_BUFFER,
                    SKIP, UNLOCK, UNLOCK_AND_RESET_MDTS, UNPROTECTED, WRITE, at, field, prompt)

NEW_SCREEN = ERASE_WRITE + UNLOCK_AND_RESET_MDTS
SAME_SCREEN = WRITE + UNLOCK_AND_RESET_MDTS

SIGN_ON = (NEW_SCREEN + field(1, 30, SKIP | BRIGHT, "ORDER ENTRY SIGN-ON") + prompt(5, "User id  . . .", 8, cursor=True)
           + prompt(6, "Password . . .", 8, DARK) + field(22, 2, SKIP | BRIGHT) + field(24, 2, SKIP, "Enter=Sign on  F3=Exit"))

ORDER = (NEW_SCREEN + field(1, 30, SKIP | BRIGHT, "ORDER ENTRY") + field(3, 2, SKIP, "Order  . . . .")
         + field(3, 17, SKIP | FSET, "004711") + prompt(5, "Customer . . .", 8, cursor=True) + prompt(6, "Item . . . . .", 12)
         + prompt(7, "Quantity . . .", 5, NUMERIC) + prompt(8, "Discount . . .", 2, NUMERIC, "10")
         + prompt(9, "Remark . . . .", 30, FSET) + field(22, 2, SKIP | BRIGHT)
         + field(24, 2, SKIP, "Enter=Add the item  F3=Exit  Clear=Quit"))


def message(text: str) -> bytes:
    """As SEND MAP DATAONLY sends it."""
    return SAME_SCREEN + at(22, 3) + text.ljust(40).encode("cp037")


def abend(code: str) -> bytes:
    """As CICS tells the terminal of an abend: on the last rows, over what is there."""
    text = (f"DFHAC2206 09:41:07 CICSPROD Transaction ORD1 failed with abend {code}. Updates to "
            "local recoverable resources backed out.")
    return SAME_SCREEN + field(23, 1, UNPROTECTED | BRIGHT, text.ljust(158))


def typed(row: int, text: str) -> list[str]:
    return [f"MoveCursor1({row},18)", "EraseEOF()", f'String("{text}")']


SIGNING_ON = [*typed(5, "CLERK01"), *typed(6, "Tr0ub4d"), "Enter()"]

ORDER_ENTRY = Story(lu="TERM0042", application="CICSPROD", steps=[
    Step(NEW_SCREEN, ['String("ORD1")', "Enter()"]),
    Step(SIGN_ON, ["Enter()"], delay=0.05),
    Step(message("Enter your user id and password"), SIGNING_ON),
    Step(ORDER, [*typed(5, "C1024"), *typed(6, "Widget-7"), *typed(7, "1.5"), *typed(8, ""), "Enter()"], delay=0.18),
    Step(message("Quantity must be a whole number"), [*typed(7, "2"), "Enter()"], delay=0.04),
    Step(message("Customer is required"), [*typed(5, "C1024"), "PA(1)"], delay=0.03),
    Step(message("That key is not in use"), ["Clear()"]),
    Step(NEW_SCREEN + "Order entry has ended".encode("cp037"), ["EraseInput()", 'String("ORD1")', "Enter()"]),
    Step(ORDER, [*typed(5, "C1024"), *typed(6, "Widget-7"), *typed(7, "2"), "Enter()"], delay=0.06),
    Step(message("Press Enter to confirm"), ["Enter()"], delay=0.04),
    Step(abend("AEI9"), delay=0.09),
])

SHORT_ORDER = Story(lu="TERM0043", application="CICSPROD", steps=[
    Step(SIGN_ON, SIGNING_ON),
    Step(ORDER, [*typed(5, "C2048"), *typed(6, "Sprocket"), *typed(7, "12"), "Enter()"]),
    Step(message("Item added")),
])

def ordering(lu: str, quantity: str, *answer: Step, patience: float = 0.2) -> Story:
    item = [*typed(5, "C2048"), *typed(6, "Sprocket"), *typed(7, quantity), "Enter()"]
    start = [Step(NEW_SCREEN, ['String("ORD1")', "Enter()"]), Step(ORDER, item, delay=0.05)]
    return Story(lu=lu, application="CICSPROD", steps=[*start, *answer], patience=patience)


def release(lu: str, password: str, order_number: int, *answers: Step) -> Story:
    """One clerk adds one item. `order_number` is the attribute of that field."""
    clock = field(1, 70, SKIP, time.strftime("%H:%M:%S"))
    order = ORDER.replace(field(3, 17, SKIP | FSET), field(3, 17, order_number)) + clock
    signing_on = [*typed(5, "CLERK01"), *typed(6, password), "Enter()"]
    return Story(lu=lu, application="CICSPROD", steps=[Step(SIGN_ON + clock, signing_on), Step(order, ADDING), *answers])


ADDING = [*typed(5, "C2048"), *typed(6, "Sprocket"), *typed(7, "12"), "Enter()"]
RELEASE_1 = release("TERM0061", "Tr0ub4d", SKIP | FSET, Step(message("Item added")))
RELEASE_2 = release("TERM0062", "h0rse", SKIP, Step(message("Order not found"), ["PF(3)"]),
                    Step(NEW_SCREEN + "Order entry has ended".encode("cp037")))

READY = NEW_SCREEN + field(1, 1, UNPROTECTED | BRIGHT, "READY") + field(2, 1, UNPROTECTED) + INSERT_CURSOR

HELP_DESK = [
    ordering("TERM0051", "12", Step(message("Item added"), delay=0.04)),
    Story(lu="TERM0052", application="TSO00017", steps=[Step(READY, ["Enter()"]), Step(READY, ["Clear()"]), Step(READY)]),
    ordering("TERM0053", "40", Step(message("Item added"), delay=7.4)),
    ordering("TERM0054", "1.5", Step(abend("ASRA"), delay=0.3)),
    ordering("TERM0055", "3", patience=42),
]

PART = (NEW_SCREEN + field(1, 30, SKIP | BRIGHT, "PART INQUIRY") + prompt(3, "Transaction  .", 20, cursor=True)
        + prompt(4, "Part . . . . .", 10) + field(22, 2, SKIP | BRIGHT))

IMS_PARTS = Story(lu="TERM0107", application="IMSA", steps=[
    Step(PART, [*typed(3, "PART(SESAME)"), *typed(4, "an960c10"), "Enter()"]),
    Step(message("AN960C10 WASHER, 1200 IN STOCK"), ["PA(1)"], delay=0.06),
    Step(SAME_SCREEN, ["Clear()"]),
    Step(NEW_SCREEN, ['String("/SET TRAN PART")', "Enter()"]),
    Step(NEW_SCREEN + "DFS058I SET COMMAND COMPLETED".encode("cp037"), ["EraseEOF()", 'String("MS16995")', "Enter()"]),
    Step(PART, [*typed(4, "ms20426"), "PF(8)"], delay=0.05),
    Step(message("MS20426 RIVET, 40 IN STOCK"), ["Clear()"], delay=0.05),
    Step(NEW_SCREEN, ['String("/RESET")', "Enter()"]),
    Step(NEW_SCREEN + "DFS058I RESET COMMAND COMPLETED".encode("cp037")),
])


def dfld(row: int, column: int, attribute: int, text: str = "", length: int = 0) -> bytes:
    """A field of stock.mfs by its POS, and the attribute that MFS puts after it where there is room."""
    return field(row, column - 1, attribute, text) + (field(row, column + length, SKIP | DARK) if length else b"")


STOCK = (NEW_SCREEN + dfld(1, 31, SKIP | BRIGHT, "STOCK CONTROL", 13)
         + dfld(3, 3, SKIP, "Part . . . . .") + dfld(3, 18, UNPROTECTED, length=10)
         + dfld(4, 3, SKIP, "Quantity . . .") + dfld(4, 18, NUMERIC, length=5)
         + dfld(5, 3, SKIP, "Bin  . . . . .") + dfld(5, 18, UNPROTECTED, "B-12", 4)
         + dfld(6, 3, SKIP, "Password . . .") + dfld(6, 18, DARK, length=8)
         + dfld(22, 3, SKIP | BRIGHT, length=40) + at(3, 18) + INSERT_CURSOR)

IMS_STOCK = Story(lu="TERM0108", application="IMSA", steps=[
    Step(NEW_SCREEN, ['String("/FORMAT STOCKO")', "Enter()"]),
    Step(STOCK, [*typed(3, "an960c10"), "Enter()"], delay=0.03),
    Step(message("1200 IN STOCK"), [*typed(3, "an960c10"), *typed(4, "25"), *typed(5, ""), *typed(6, "SESAME"), "PF(5)"], delay=0.06),
    Step(message("1225 IN STOCK, BIN NOT CHANGED"), ["PF(8)"], delay=0.08),
    Step(SAME_SCREEN),
])

ADDRESS = (ERASE_WRITE_ALTERNATE + UNLOCK_AND_RESET_MDTS + field(1, 30, SKIP | BRIGHT, "LIEFERADRESSE")
           + field(30, 2, SKIP, "Straße", "cp273") + field(30, 17, UNPROTECTED) + INSERT_CURSOR + field(30, 48, SKIP)
           + field(31, 2, SKIP, "Ort") + field(31, 17, UNPROTECTED, "Köln", "cp273") + field(31, 48, SKIP)
           + field(32, 2, SKIP, "PIN") + field(32, 17, DARK) + field(32, 22, SKIP))

CLASSIC_GERMAN = Story(options=["-model", "3279-4", "-codepage", "cp273", "-utf8"], steps=[
    Step(QUERY),
    Step(ADDRESS, [*typed(30, "Mühlenweg 3"), *typed(32, "8642"), "PF(5)"]),
    Step(READ_BUFFER),
    Step(WRITE + UNLOCK, [*typed(31, "Düsseldorf"), "Enter()"]),
    Step(SAME_SCREEN),
])
